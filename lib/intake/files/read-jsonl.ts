import { isJsonObject } from "@/lib/platform/core/json";
import { parseLenientJson } from "@/lib/platform/core/json-lenient";
import { MAX_RECORD_SIZE, TOO_LARGE, type Entry } from "./entry";
import { linePieces } from "./line-pieces";

export async function* readJsonl(chunks: AsyncIterable<string>): AsyncGenerator<Entry> {
  let [held, size] = ["", 0];
  for await (const pieces of linePieces(chunks)) {
    for (const { text, line, endsLine } of pieces) {
      size += text.length;
      held = size > MAX_RECORD_SIZE ? "" : held + text;
      if (!endsLine) continue;
      // Trimming also drops the byte-order marks that joining files leaves inside.
      const json = held.trim();
      if (size > MAX_RECORD_SIZE) yield { line, size: 0, value: new Error(TOO_LARGE) };
      else if (json !== "") yield* entriesOf(parseLine(json), line, size);
      [held, size] = ["", 0];
    }
  }
}

/** The value of a line, or an Error. */
export function parseLine(json: string): unknown {
  try {
    return parseLenientJson(json);
  } catch (error) {
    return new Error(`is not valid JSON: ${(error as Error).message}`);
  }
}

function* entriesOf(value: unknown, line: number, size: number): Generator<Entry> {
  const list = isJsonObject(value) ? value.traces : value;
  if (!Array.isArray(list)) return yield { line, size, value };
  for (const [index, item] of list.entries()) {
    yield { line, item: index + 1, size: size / list.length, value: item };
  }
}
