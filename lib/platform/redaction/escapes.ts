import { stringifyJson } from "@/lib/platform/core/json";
import type { Finder, Match } from "./presets";

/** JSON's escapes at any depth of quoting, Python's, and a URL's. */
const ESCAPE = /\\{1,16}(?:u([\da-fA-F]{4})|x([\da-fA-F]{2})|([nrt"'/]))|%([0-7][\da-fA-F])/g;
const CONTROLS: Record<string, string> = { n: "\n", r: "\r", t: "\t" };

/** Searches what a text says once its escapes are read, and gives places in the text as it is written. */
export function findUnescaped(text: string, find: Finder): Match[] {
  // For each escape, its place in the plain text, and by how much the written text is longer after it.
  const [places, shifts] = [[] as number[], [0]];
  const plain = text.replace(ESCAPE, (escape, unit, byte, letter, percent, index: number) => {
    places.push(index - shifts.at(-1)!);
    shifts.push(shifts.at(-1)! + escape.length - 1);
    return letter ? (CONTROLS[letter] ?? letter) : String.fromCharCode(parseInt(unit ?? byte ?? percent, 16));
  });
  let passed = 0;
  function written(place: number): number {
    while (passed > 0 && places[passed - 1]! >= place) passed--;
    while (passed < places.length && places[passed]! < place) passed++;
    return place + shifts[passed]!;
  }
  return find(plain).map((match) => ({ ...match, start: written(match.start), end: written(match.end) }));
}

export const hasEscapes = (text: string): boolean => text.search(ESCAPE) >= 0;

function isJson(text: string): boolean {
  if (!/^\s*[[{"]/.test(text)) return false;
  try {
    JSON.parse(text);
    return true;
  } catch {
    return false;
  }
}

/**
 * Replaces the names, strings and numbers in JSON text, which stays JSON and keeps its layout. `replace` also gets
 * the name of the member that a value is. Undefined if the text is not JSON.
 */
export function replaceInJson(
  text: string,
  replace: (value: string, name?: string) => string,
): string | undefined {
  if (!isJson(text)) return undefined;
  const starts = /"|-?\d[\d.eE+-]*/g;
  let [result, copied, previous, previousEnd] = ["", 0, "", 0];
  for (let match; (match = starts.exec(text));) {
    const [start, isString] = [match.index, match[0] === '"'];
    let end = starts.lastIndex;
    if (isString) {
      while (text[end] !== '"') end += text[end] === "\\" ? 2 : 1;
      starts.lastIndex = ++end;
    }
    const value: string = isString ? JSON.parse(text.slice(start, end)) : match[0];
    const isMember = isString && text.slice(previousEnd, start).trim() === ":";
    const replaced = replace(value, isMember ? previous : undefined);
    [previous, previousEnd] = [value, end];
    if (replaced === value) continue;
    result += text.slice(copied, start) + stringifyJson(replaced);
    copied = end;
  }
  return result + text.slice(copied);
}
