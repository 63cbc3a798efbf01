import { cut, storable } from "@/lib/platform/core/text";

/** A zero-width space: unseen by a reader, and enough to keep GitHub from acting on a word. */
const BREAK = "\u200B";

const CLOSING_KEYWORD =
  /\b[cfr](?=(?:lose[sd]?|ix(?:e[sd])?|esolve[sd]?)[:\s]+\S{0,200}(?:#|GH-|\/issues\/|\/pull\/)\d)/gi;

/** For a title or a commit's subject, where nothing can be escaped. At most 256 characters. */
export function inertLine(text: string): string {
  const line = storable(text)
    .replace(/[\s\p{Cc}\p{Bidi_Control}]+/gu, " ")
    .trim()
    .replace(
      /@(?=\w)|#(?=\d)|\bGH(?=-\d)|:(?=\/\/)|\bwww(?=\.)|!(?=\[)|<(?=[a-z!/])|\[(?=skip |no ci|\w+ skip)/gi,
      `$&${BREAK}`,
    );
  return cut(line, 200);
}

/** A code block that its text cannot end. */
export function fenced(text: string, language: string, limit: number): string {
  const content = cut(
    storable(text)
      // A squash merge can copy the body into a commit message, where a fence means nothing.
      .replace(CLOSING_KEYWORD, `$&${BREAK}`)
      // Ratchet finds its own parts of a body by such comments.
      .replace(/<!--(?= \/?ratchet-)/g, `$&${BREAK}`)
      // GitHub's parser stops counting a fence's length at 255.
      .replace(/`{40}(?=`)/g, `$&${BREAK}`),
    limit,
  );
  const longestRun = (content.match(/`+/g) ?? []).reduce((most, run) => Math.max(most, run.length), 2);
  const fence = "`".repeat(longestRun + 1);
  return `${fence}${language}\n${content}\n${fence}`;
}
