import { replaceOnce } from "@/lib/agents/configs/change";
import type { FileEdit } from "./repository";

const BOM = "\uFEFF";

/** Matches whatever the line endings. New lines end like the line they join; all others stay as they are. */
export function editText(text: string, { path, find, replace }: FileEdit, field: string): string {
  const before = plain(text);
  const after = replaceOnce(before, plain(find), plain(replace), field, path);
  const shorter = Math.min(before.length, after.length);
  let head = 0;
  while (head < shorter && before[head] === after[head]) head++;
  let tail = 0;
  while (head + tail < shorter && before.at(-1 - tail) === after.at(-1 - tail)) tail++;

  const start = offsetIn(text, head);
  const nextBreak = text.indexOf("\n", start);
  const nearestBreak = nextBreak === -1 ? text.lastIndexOf("\n") : nextBreak;
  const ending = text[nearestBreak - 1] === "\r" ? "\r\n" : "\n";
  const changed = after.slice(head, after.length - tail).replaceAll("\n", ending);
  return text.slice(0, start) + changed + text.slice(offsetIn(text, before.length - tail));
}

/** Text without its byte order mark, and with LF for CRLF. */
export function plain(text: string): string {
  return (text.startsWith(BOM) ? text.slice(1) : text).replaceAll("\r\n", "\n");
}

function offsetIn(text: string, plainOffset: number): number {
  let offset = text.startsWith(BOM) ? 1 : 0;
  for (let passed = 0; passed < plainOffset; passed++) offset += text.startsWith("\r\n", offset) ? 2 : 1;
  return offset;
}
