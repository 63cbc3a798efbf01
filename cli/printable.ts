import { stringifyJson } from "@/lib/platform/core/json";
import { cut } from "@/lib/platform/core/text";

// A terminal acts on control characters, and those that set the direction of text can disguise a diff.
const UNSAFE = /(?![\n\t])[\p{Cc}\u202a-\u202e\u2066-\u2069]/gu;

/** Makes the text of a user or an agent safe to print. It keeps its lines. */
export function printable(text: string): string {
  return text.replaceAll("\r\n", "\n").replace(UNSAFE, "\uFFFD");
}

/** As `printable`, on one short line. */
export function printableLine(text: string, limit = 300): string {
  return printable(cut(text, limit).replace(/\s+/g, " "));
}

/** For a message that quotes a file. It stays one line, and shows where the file had a tab or a line break. */
export function withoutControls(text: string): string {
  return text.replace(/\p{Cc}/gu, "\uFFFD");
}

/** JSON that is safe to print, and still parses to the same value. */
export function printableJson(value: unknown): string {
  const escape = (character: string) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
  return stringifyJson(value).replace(UNSAFE, escape);
}
