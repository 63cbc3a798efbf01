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
  inputTokens: "integer",
  outputTokens: "integer",
  costUsd: "number",
  incomplete: "boolean",
  outcome: "json",
  input: "json",
  output: "json",
  context: "json",
  usage: "json",
  steps: "json",
  durationSec: "number",
  timestamp: "text",
} as const;

export type Field = keyof typeof FIELD_KINDS;

export const USAGE_FIELDS = ["inputTokens", "outputTokens", "costUsd"] as const;

const squeeze = (name: string): string => name.toLowerCase().replace(/[^\p{L}\p{N}]/gu, "");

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
