import { RE2JS } from "re2js";
import type { Finder, Match } from "./presets";

const MAX_PROGRAM = 1000;
const EXACT_MATCHES = 16;
const LOOK_AHEAD = 128;

const compile = (pattern: string): RE2JS => RE2JS.compile(RE2JS.translateRegExp(pattern));

/** Why a pattern cannot be used, if it cannot. */
export function patternFault(pattern: string): string | undefined {
  let compiled;
  try {
    compiled = compile(pattern);
  } catch (error) {
    return /\(\?<?[=!]|\\[1-9k]/.test(pattern)
      ? "has a lookaround or a backreference, which cannot be matched in linear time"
      : `is not a regular expression: ${(error as Error).message.replace("error parsing regexp: ", "")}`;
  }
  if (compiled.test("")) return "matches empty text; make it require at least one character";
  return compiled.programSize() > MAX_PROGRAM
    ? "is too large; lower its repeat counts, or split it"
    : undefined;
}

/** The first match from `from` on, in a window that doubles until it holds one clear of its end. */
function nextMatch(compiled: RE2JS, text: string, from: number, firstWidth: number): [number, number] | null {
  // The character before tells whether a word or a line starts here.
  const offset = Math.max(from - 1, 0);
  for (let width = firstWidth; ; width *= 2) {
    const isLast = from + width >= text.length;
    const matcher = compiled.matcher(text.slice(offset, from + width));
    if (matcher.find(from - offset) && (isLast || offset + matcher.end() + LOOK_AHEAD <= from + width))
      return [offset + matcher.start(), offset + matcher.end()];
    if (isLast) return null;
  }
}

/**
 * One search is linear, but may read to the end of the text before it settles on a short match, as `a.*b|a` does.
 * So only the first few see all of it.
 */
export function patternFinder(kind: string, pattern: string): Finder {
  const compiled = compile(pattern);
  return (text) => {
    const found: Match[] = [];
    if (!compiled.test(text)) return found;
    for (let [from, count] = [0, 0]; from < text.length; count++) {
      const match = nextMatch(compiled, text, from, count < EXACT_MATCHES ? text.length : 2 * LOOK_AHEAD);
      if (!match) break;
      const [start, end] = match;
      if (end > start) found.push({ start, end, kind, value: text.slice(start, end) });
      from = Math.max(end, start + 1);
    }
    return found;
  };
}
