import { parse } from "csv-parse/sync";
import { Refusal } from "@/lib/platform/core/errors";
import { fieldNamed, type Field } from "./fields";

const DELIMITERS = [",", ";", "\t", "|"];
const MAX_HEADER_LENGTH = 20_000;

export const CSV_DIALECT = { relax_quotes: true, relax_column_count: true, ltrim: true };

export interface CsvHeader {
  line: number;
  delimiter: string;
  names: string[];
  fields: (Field | undefined)[];
}

/** The first line that names two fields or more, under the delimiter that gives the most. */
export function findHeader(lines: string[]): CsvHeader | undefined {
  for (const [index, text] of lines.entries()) {
    if (text.length > MAX_HEADER_LENGTH) continue;
    const [best] = DELIMITERS.map((delimiter) => split(text, delimiter, index + 1)).sort(
      (a, b) => known(b).length - known(a).length,
    );
    if (known(best!).length >= 2) return best;
  }
}

const known = ({ fields }: CsvHeader): Field[] => fields.filter((field) => field !== undefined);

function split(text: string, delimiter: string, line: number): CsvHeader {
  const [names = []] = parse(text, { ...CSV_DIALECT, delimiter, skip_records_with_error: true });
  return { line, delimiter, names, fields: names.map(fieldNamed) };
}

/** Says once what would otherwise be said of every row. */
export function checkHeader(header: CsvHeader, hasAgent: boolean): void {
  const fields = known(header);
  const repeated = fields.find((field, index) => fields.indexOf(field) !== index);
  const fault = [
    repeated && `has two columns for ${repeated}`,
    !fields.includes("success") && "has no success column",
    !fields.includes("durationMs") && !fields.includes("durationSec") && "has no durationMs column",
    !fields.includes("agentId") && !hasAgent && "has no agentId column; add one, or set the agent",
  ].find(Boolean);
  if (fault) throw new Refusal("invalid", `The header on line ${header.line} ${fault}.`);
}
