/** How each field's value is written in a CSV cell. */
export const FIELD_KINDS = {
  id: "text",
  agentId: "text",
  success: "boolean",
  durationMs: "number",
  startedAt: "text",
  task: "text",
  error: "text",
  failureClass: "text",
  configVersion: "integer",
  sessionId: "text",
  userId: "text",
  inputTokens: "integer",
  outputTokens: "integer",
  cacheReadTokens: "integer",
  cacheWriteTokens: "integer",
  reasoningTokens: "integer",
  costUsd: "number",
  incomplete: "boolean",
  outcome: "json",
  input: "json",
  output: "json",
  context: "json",
  usage: "json",
  steps: "json",
  scores: "json",
  durationSec: "number",
  timestamp: "text",
} as const;

export type Field = keyof typeof FIELD_KINDS;

export const USAGE_FIELDS = [
  "inputTokens",
  "outputTokens",
  "cacheReadTokens",
  "cacheWriteTokens",
  "reasoningTokens",
  "costUsd",
] as const;

export const squeeze = (name: string): string => name.toLowerCase().replace(/[^\p{L}\p{N}]/gu, "");

const FIELDS_BY_NAME = new Map<string, Field>([
  ...(Object.keys(FIELD_KINDS) as Field[]).map((field) => [squeeze(field), field] as const),
  ...USAGE_FIELDS.map((field) => [squeeze(`usage.${field}`), field] as const),
  ["agent", "agentId"],
  ["starttime", "startedAt"],
]);

/** The field that a column or a member stands for, whatever its letter case and spacing. */
export function fieldNamed(name: string): Field | undefined {
  return Object.hasOwn(FIELD_KINDS, name) ? (name as Field) : FIELDS_BY_NAME.get(squeeze(name));
}

/** The same, for a file of scores alone. */
const SCORE_FIELD_KINDS = {
  id: "text",
  traceId: "text",
  agentId: "text",
  sessionId: "text",
  name: "text",
  value: "score",
  source: "text",
  comment: "text",
} as const;

type ScoreField = keyof typeof SCORE_FIELD_KINDS;
type ScoreColumn = `score.${string}`;
export type Column = Field | ScoreField | ScoreColumn;

const SCORE_FIELDS_BY_NAME = new Map<string, ScoreField>([
  ...(Object.keys(SCORE_FIELD_KINDS) as ScoreField[]).map((field) => [squeeze(field), field] as const),
  ["agent", "agentId"],
  ["runid", "traceId"],
]);

export function scoreFieldNamed(name: string): ScoreField | undefined {
  return SCORE_FIELDS_BY_NAME.get(squeeze(name));
}

/** The NAME of `score.NAME`, which keeps its letter case. */
export function scoreNameOf(column: string): string | undefined {
  return /^score\.\s*(.+)$/is.exec(column.trim())?.[1];
}

export function scoreColumn(column: string): ScoreColumn | undefined {
  const name = scoreNameOf(column);
  return name === undefined ? undefined : `score.${name}`;
}

const KINDS: Partial<Record<Column, string>> = { ...FIELD_KINDS, ...SCORE_FIELD_KINDS };

export const kindOf = (column: Column): string => KINDS[column] ?? "score";
