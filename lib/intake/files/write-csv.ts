import { stringify } from "csv-stringify/sync";
import { stringifyJson } from "@/lib/platform/core/json";
import { cut } from "@/lib/platform/core/text";
import type { ExportedScore } from "@/lib/observe/scores/list-scores";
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
  "cacheReadTokens",
  "cacheWriteTokens",
  "reasoningTokens",
  "userId",
] satisfies Field[];

/** A spreadsheet's cell holds 32,767 characters, and what is over may spill into cells of its own. */
const MAX_CELL = 32_000;

type ScoredRun = TraceSummary & { scores?: ExportedScore[] };

export function csvHeader(scoreNames: string[]): string {
  const scoreColumns = scoreNames.length > 0 ? [...scoreNames.map((name) => `score.${name}`), "scores"] : [];
  // Without the byte-order mark, Excel reads the file in the machine's code page.
  return `\uFEFF${stringify([[...COLUMNS, ...scoreColumns]], { record_delimiter: "windows", quoted_match: /[;\t|]/ })}`;
}

export function csvRows(runs: ScoredRun[], scoreNames: string[]): string {
  const rows = runs.map((run) => {
    const values: Partial<Record<Field, unknown>> = { ...run, ...run.usage };
    return [...COLUMNS.map((field) => toCell(field, values[field])), ...scoreCells(run, scoreNames)];
  });
  return stringify(rows, { record_delimiter: "windows", quoted_string: true, cast: { boolean: String } });
}

/** The value that counts under each name, then the scores in full, unless a cut would leave them unreadable. */
function scoreCells({ scores = [] }: ScoredRun, names: string[]): unknown[] {
  if (names.length === 0) return [];
  const whole = stringifyJson(scores);
  return [
    ...names.map((name) => scores.find((score) => score.name === name)?.value),
    scores.length > 0 && whole.length <= MAX_CELL ? whole : null,
  ];
}

function toCell(field: Field, value: unknown): unknown {
  if (value == null) return null;
  // Text goes as it is, unless it would then be read back as JSON.
  const isPlain = typeof value === "string" && value !== "" && jsonOrText(value) === value;
  const cell = FIELD_KINDS[field] === "json" && !isPlain ? stringifyJson(value) : value;
  return typeof cell === "string" ? escapeFormula(cut(cell, MAX_CELL)) : cell;
}
