import { judgeContains, splitPattern, tidy } from "@/lib/diagnose/judges/rules";
import { UsageError } from "../run/usage-error";
import { scoreOf, verdict, type Grader } from "./grader";
import { withTimeLimit } from "./time-limit";

/** An empty text is in every output, so it would pass them all. */
function expectedOf(...candidates: (string | undefined)[]): string {
  const expected = candidates.find((text) => text?.trim());
  if (!expected) throw new Error("The case has no hint or reference to compare with.");
  return expected;
}

export function containsGrader(text?: string): Grader {
  return ({ output, hint, reference }) => scoreOf(judgeContains(output, expectedOf(text, hint, reference)));
}

export function exactGrader(text?: string): Grader {
  return ({ output, hint, reference }) => {
    const expected = tidy(expectedOf(text, hint, reference));
    return verdict(tidy(output) === expected ? undefined : `The output is not "${expected}".`);
  };
}

/** JavaScript's engine, since here a pattern may use lookaround, and a slow one holds up no server. */
function compile(pattern: string): RegExp {
  const { source, flags } = splitPattern(pattern);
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
