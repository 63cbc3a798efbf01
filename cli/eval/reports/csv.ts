import { stringify } from "csv-stringify/sync";
import { cut } from "@/lib/platform/core/text";
import type { Result } from "@/lib/evaluate/result";
import { escapeFormula } from "@/lib/intake/files/formulas";
import { summarizeResult } from "./summary";

const COLUMNS = [
  "id",
  "grade",
  "score",
  "reason",
  "durationMs",
  "toolCalls",
  "toolErrors",
  "input",
  "hint",
  "output",
];

/** A spreadsheet's cell holds 32,767 characters, and what is over may spill into cells of its own. */
const MAX_CELL = 32_000;

export function toCsv(results: Result[]): string {
  const records = results.map((result) => {
    const { duration, toolCalls, ...row } = summarizeResult(result);
    const { toolErrors, hint } = result;
    return { ...row, durationMs: duration, toolCalls: toolCalls.length, toolErrors, hint };
  });
  return stringify(records, {
    // Without the byte-order mark, Excel reads the file in the machine's code page.
    bom: true,
    header: true,
    columns: COLUMNS,
    record_delimiter: "windows",
    quoted_string: true,
    cast: { boolean: String, string: (text) => escapeFormula(cut(text, MAX_CELL)) },
  });
}
