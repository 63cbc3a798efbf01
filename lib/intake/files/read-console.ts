import { MAX_RECORD_SIZE, TOO_LARGE, type Entry } from "./entry";
import type { Reading } from "./import-options";
import { linePieces } from "./line-pieces";
import { parseLine } from "./read-jsonl";
import { readLiteral } from "./read-literal";

const withoutColours = (text: string): string => text.replace(/\x1b\[[\d;]{0,20}m/g, "");

const PYTHON_SPAN = /^\{ *[\r\n]+ +"name": .*[\r\n]+ +"context": \{\s*"trace_id": "0x/m;
const NODE_SPAN = /^\{ *[\r\n]+ {2}(resource: \{|traceId: ')/m;

export function holdsConsoleSpans(text: string): boolean {
  const plain = withoutColours(text);
  return PYTHON_SPAN.test(plain) || NODE_SPAN.test(plain);
}

/** Reads what a console exporter printed. A span's braces are alone on their lines, among the program's output. */
export async function* readConsole(chunks: AsyncIterable<string>, { notes }: Reading): AsyncGenerator<Entry> {
  let [text, held, size] = ["", "", 0];
  let start: number | undefined;
  const leaveOut = () => notes.add("Output other than spans was left out.");

  function* close(line: number): Generator<Entry> {
    if (size > MAX_RECORD_SIZE) yield { line, size: 0, value: new Error(TOO_LARGE) };
    else if (PYTHON_SPAN.test(held)) yield { line, size, value: parseLine(held) };
    else if (NODE_SPAN.test(held) && /^ {2}id: '/m.test(held)) {
      if (/\.\.\. \d+ more (character|item)/.test(held))
        notes.add("Node cut long values as it printed them.");
      yield { line, size, value: readLiteral(held) ?? new Error("is not a whole span as Node prints it") };
    } else leaveOut();
  }

  for await (const pieces of linePieces(chunks)) {
    for (const piece of pieces) {
      if (text.length <= MAX_RECORD_SIZE) text += piece.text;
      if (!piece.endsLine) continue;
      const line = withoutColours(text).trimEnd();
      text = "";
      if (line === "{") {
        if (start !== undefined) yield* close(start);
        [start, held, size] = [piece.line, "", 0];
      }
      if (start === undefined) {
        if (line !== "") leaveOut();
        continue;
      }
      size += line.length + 1;
      if (size <= MAX_RECORD_SIZE) held += `${line}\n`;
      if (line !== "}") continue;
      yield* close(start);
      start = undefined;
    }
  }
  if (start !== undefined) yield* close(start);
}
