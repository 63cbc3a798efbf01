import { parse } from "csv-parse/sync";
import { Refusal } from "@/lib/platform/core/errors";
import { fieldNamed, scoreColumn, scoreFieldNamed, type Column } from "./fields";
import { recognize } from "./formats/recognize";
import type { Reading } from "./import-options";
import { unknownFormat } from "./import-result";
import { holdsScoresAlone } from "./to-scores";

const DELIMITERS = [",", ";", "\t", "|"];
const MAX_HEADER_LENGTH = 20_000;

export const CSV_DIALECT = { relax_quotes: true, relax_column_count: true, ltrim: true };

export interface CsvHeader {
  line: number;
  delimiter: string;
  names: string[];
  fields: (Column | undefined)[];
  isOfScores: boolean;
  /** Whether it is another tool's, whose cells that tool's reader gets as they are. */
  isExported?: boolean;
}

/** The first line that names two fields or more, under the delimiter that gives the most. */
export function findHeader(lines: string[], reading: Reading): CsvHeader | undefined {
  for (const [index, text] of lines.entries()) {
    if (text.length > MAX_HEADER_LENGTH) continue;
    const headers = DELIMITERS.map((delimiter) => split(text, delimiter, index + 1));
    const exported = headers.find(({ names }) =>
      recognize(Object.fromEntries(names.map((name) => [name, ""])), reading),
    );
    if (exported) return { ...exported, isExported: true };
    const [best] = headers.sort((a, b) => known(b).length - known(a).length);
    if (known(best!).length >= 2) return best;
  }
}

const known = ({ fields }: CsvHeader): Column[] => fields.filter((field) => field !== undefined);

function split(text: string, delimiter: string, line: number): CsvHeader {
  const [names = []] = parse(text, { ...CSV_DIALECT, delimiter, skip_records_with_error: true });
  const isOfScores = holdsScoresAlone(names);
  return { line, delimiter, names, isOfScores, fields: names.map((name) => columnNamed(name, isOfScores)) };
}

export function columnNamed(name: string, isOfScores: boolean): Column | undefined {
  return scoreColumn(name) ?? (isOfScores ? scoreFieldNamed(name) : fieldNamed(name));
}

/** Says once what would otherwise be said of every row. */
export function checkHeader(header: CsvHeader, hasAgent: boolean): void {
  const fields = known(header);
  const repeated = fields.find((field, index) => fields.indexOf(field) !== index);
  const lacks = (...any: Column[]): boolean => !any.some((field) => fields.includes(field));
  if (!header.isOfScores && lacks("agentId", "success", "durationMs", "durationSec")) throw unknownFormat();
  const noAgent = lacks("agentId") && !hasAgent && "has no agentId column; add one, or set the agent";
  const missing = header.isOfScores
    ? [
        lacks("traceId", "sessionId") && "has no success column for runs, and no traceId column for scores",
        lacks("traceId") && noAgent,
        lacks("name") && !lacks("value") && "has no name column",
        lacks("value") && !lacks("name") && "has no value column",
      ]
    : [
        lacks("success") && "has no success column",
        lacks("durationMs", "durationSec") && "has no durationMs column",
        noAgent,
      ];
  const fault = [repeated && `has two columns for ${repeated}`, ...missing].find(Boolean);
  if (fault) throw new Refusal("invalid", `The header on line ${header.line} ${fault}.`);
}
