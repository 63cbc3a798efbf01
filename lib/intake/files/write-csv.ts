import { stringify } from "csv-stringify/sync";
import { cut } from "@/lib/platform/core/text";
import type { TraceSummary } from "@/lib/observe/traces/trace";
import { FIELD_KINDS, type Field } from "./fields";
import { escapeFormula } from "./formulas";
import { jsonOrText } from "./read-cell";

const COLUMNS = [
  "id",
  "agentId",
  "success",
  "durationMs",
  "startedAt",
  "task",
  "error",
  "failureClass",
  "configVersion",
  "sessionId",
  "inputTokens",
  "outputTokens",
  "costUsd",
  "incomplete",
  "outcome",
  "input",
  "output",
  "context",
] satisfies Field[];

/** A spreadsheet's cell holds 32,767 characters, and what is over may spill into cells of its own. */
const MAX_CELL = 32_000;

export async function* writeCsv(pages: AsyncIterable<TraceSummary[]>): AsyncGenerator<string> {
  // Without the byte-order mark, Excel reads the file in the machine's code page.
  yield `\uFEFF${stringify([COLUMNS], { record_delimiter: "windows" })}`;
  for await (const page of pages) {
    for (const trace of page) {
      const values: Partial<Record<Field, unknown>> = { ...trace, ...trace.usage };
      yield stringify([COLUMNS.map((field) => toCell(field, values[field]))], {
        record_delimiter: "windows",
        quoted_string: true,
        cast: { boolean: String },
      });
    }
  }
}

function toCell(field: Field, value: unknown): unknown {
  if (value == null) return null;
  // Text goes as it is, unless it would then be read back as JSON.
  const isPlain = typeof value === "string" && value !== "" && jsonOrText(value) === value;
  const cell = FIELD_KINDS[field] === "json" && !isPlain ? JSON.stringify(value) : value;
  return typeof cell === "string" ? escapeFormula(cut(cell, MAX_CELL)) : cell;
}
