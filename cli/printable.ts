import { StringDecoder } from "node:string_decoder";
import { cut } from "@/lib/platform/core/text";

// A terminal acts on control characters, and those that set the direction of text can disguise a diff.
const UNSAFE = /(?![\n\t]|\r\n)[\p{Cc}\u202a-\u202e\u2066-\u2069]/gu;

/** Spells each unsafe character as JSON does, so that JSON still parses to the same value. */
export function printable(text: string): string {
  return text.replace(UNSAFE, (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`);
}

/** On one short line, so that a quoted text cannot pass for a line of the command's own. */
export function printableLine(text: string, limit = 300): string {
  return cut(text, limit).replace(/\s+/g, " ");
}

/**
 * Makes all that is written to the stream printable, by a command, the log or a library.
 * Bytes are data, such as CSV, and reach a pipe or a file unchanged.
 */
export function guardOutput(stream: NodeJS.WriteStream): void {
  const write = stream.write.bind(stream) as (...args: unknown[]) => boolean;
  const decoder = new StringDecoder();
  stream.write = (chunk: string | Uint8Array, ...rest: unknown[]) => {
    if (typeof chunk === "string") return write(printable(chunk), ...rest);
    return write(stream.isTTY ? Buffer.from(printable(decoder.write(chunk))) : chunk, ...rest);
  };
  // The console's own colours would show as escapes.
  stream.getColorDepth = () => 1;
}

/** The stream without its guard, for a progress bar, which moves the cursor and quotes nobody. */
export function unguarded(stream: NodeJS.WriteStream): NodeJS.WriteStream {
  return Object.create(stream, { write: { value: Object.getPrototypeOf(stream).write.bind(stream) } });
}
