import { z } from "zod";
import { traceScoresInput } from "@/lib/observe/scores/score-input";
import { describeIssues } from "@/lib/platform/core/errors";
import { isJsonObject, stringifyJson } from "@/lib/platform/core/json";
import { clientId, cutText as text, orNumber, storable } from "@/lib/platform/core/text";
import { DAY, isoTime, timeInput } from "@/lib/platform/core/time";
import { MAX_TEXT, storablePayload } from "./payload";
import { readProviderUsage } from "./provider-usage";

export const MAX_STEPS = 5000;
const MAX_DURATION_MS = 365 * DAY;
const MAX_INT32 = 2 ** 31 - 1;

const payload = z.unknown().overwrite(storablePayload).optional();
const duration = z.number().min(0).max(MAX_DURATION_MS);
const tokens = z.int().min(0).nullish();

/** Errors are kept as text. An error object keeps the parts that tell its class. */
const errorText = z
  .union([z.string(), z.record(z.string(), z.unknown())], "must be text or an error object")
  .transform((error) => (typeof error === "string" ? error : flattenError(error)))
  .pipe(text(8192));

function flattenError(error: Record<string, unknown>): string {
  const part = (...names: string[]) =>
    names.map((name) => error[name]).find((value) => typeof value === "string" || typeof value === "number");
  const [type, message] = [part("type", "name"), part("message")];
  if (message === undefined) return stringifyJson(storablePayload(error));
  const [status, code] = [part("status", "statusCode"), part("code")];
  return `${type ? `${type}: ` : ""}${message}${status ? ` (status ${status})` : ""}${code ? ` (code ${code})` : ""}`;
}

const usageFields = z.object({
  inputTokens: tokens,
  outputTokens: tokens,
  cacheReadTokens: tokens.describe("Part of inputTokens"),
  cacheWriteTokens: tokens.describe("Part of inputTokens"),
  reasoningTokens: tokens.describe("Part of outputTokens"),
  costUsd: z.number().min(0).max(1e9).nullish(),
});

const usageInput = z
  .preprocess((usage: z.input<typeof usageFields>) => readProviderUsage(usage), usageFields)
  .describe("Or the usage object of a provider's response, as it came");

export const stepKind = z.enum(["llm", "tool", "other"]);

const stepInput = z.object({
  id: orNumber(text(200)).nullish(),
  parentId: orNumber(text(200)).nullish(),
  kind: stepKind,
  // A tool call with no name is worth keeping: it is a finding.
  name: text(1000)
    .nullish()
    .transform((name) => name ?? ""),
  startedAt: timeInput.nullish(),
  durationMs: duration.nullish(),
  input: payload,
  output: payload,
  error: errorText.nullish(),
  model: text(200).nullish(),
  usage: usageInput.nullish(),
});

export const outcomeInput = z.object({
  success: z.boolean(),
  reason: z.string().overwrite(storable).nullish(),
  source: text(100).nullish().describe("Such as a judge, a test or a user"),
});

export const outcomeSchema = outcomeInput.extend({
  reason: text(8192).nullish(),
  at: isoTime,
  actor: text(200),
  reportedSuccess: z.boolean().describe("What the run itself reported"),
});

export type Outcome = z.infer<typeof outcomeSchema>;

export const traceInput = z
  .object({
    id: orNumber(clientId).nullish(),
    agentId: clientId,
    success: z.boolean(),
    durationMs: duration,
    startedAt: timeInput.nullish(),
    task: text(MAX_TEXT).nullish(),
    error: errorText.nullish(),
    configVersion: z.int().min(1).max(MAX_INT32).nullish(),
    sessionId: orNumber(text(200)).nullish(),
    userId: orNumber(text(200)).nullish().describe("The end user, by whom runs can be erased"),
    input: payload,
    output: payload,
    context: payload,
    usage: usageInput.nullish(),
    steps: z.array(stepInput).nullish(),
    incomplete: z.boolean().nullish().describe("Its end is unknown, so it is no success"),
    outcome: outcomeSchema.nullish().describe("As exported"),
    scores: traceScoresInput.nullish(),
  })
  .meta({ id: "TraceInput" });

export type TraceInput = z.output<typeof traceInput>;
export type StepInput = z.output<typeof stepInput>;

const compiledInput = z.compile(traceInput);

/** Reads one trace, or says in words what is wrong with it. */
export function parseTrace(value: unknown, now: number): TraceInput | string {
  if (!isJsonObject(value)) return "a trace must be a JSON object";
  // Checked first, since the schema would read every step before it counted them.
  if (Array.isArray(value.steps) && value.steps.length > MAX_STEPS) {
    return `steps: a trace has at most ${MAX_STEPS} steps`;
  }
  const result = compiledInput.safeParse(value);
  if (!result.success) return describeIssues(result.error);
  // No time zone explains this much, and the run would be missing from the charts until that time came.
  if ((result.data.startedAt ?? -Infinity) + result.data.durationMs > now + DAY) {
    return "startedAt: the run ends over a day in the future; check the sender's clock";
  }
  return result.data;
}
