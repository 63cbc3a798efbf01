import { UsageError } from "../run/usage-error";
import { verdict, type Grader } from "./grader";
import { withTimeLimit } from "./time-limit";

const tidy = (text: string): string => text.normalize().replaceAll("\r\n", "\n").trim();

/** An empty text is in every output, so it would pass them all. */
function expectedOf(...candidates: (string | undefined)[]): string {
  const expected = candidates.find((text) => text?.trim());
  if (!expected) throw new Error("The case has no hint or reference to compare with.");
  return expected;
}

export function containsGrader(text?: string): Grader {
  return ({ output, hint, reference }) => {
    const expected = tidy(expectedOf(text, hint, reference));
    const isThere = tidy(output).toLowerCase().includes(expected.toLowerCase());
    return verdict(isThere ? undefined : `The output does not contain "${expected}".`);
  };
}

export function exactGrader(text?: string): Grader {
  return ({ output, hint, reference }) => {
    const expected = tidy(expectedOf(text, hint, reference));
    return verdict(tidy(output) === expected ? undefined : `The output is not "${expected}".`);
  };
}

function compile(pattern: string): RegExp {
  const [, source = pattern, flags] = /^\/(.+)\/([imsuv]*)$/s.exec(pattern) ?? [];
  try {
    return new RegExp(source, flags);
  } catch (error) {
    throw new UsageError((error as Error).message);
  }
}

export function regexGrader(pattern?: string): Grader {
  const given = pattern === undefined ? undefined : compile(pattern);
  return ({ output, hint }) => {
    const regex = given ?? (hint ? compile(hint) : undefined);
    if (!regex) throw new Error("The case has no hint to use as the pattern.");
    return verdict(
      withTimeLimit(() => regex.test(output)) ? undefined : `The output does not match ${regex}.`,
    );
  };
}
