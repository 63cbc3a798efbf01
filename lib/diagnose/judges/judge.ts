import { z } from "zod";
import type { judges } from "@/db";
import { jsonObject } from "@/lib/agents/configs/config";
import { OUTCOME, REVIEW } from "@/lib/observe/scores/names";
import { stringifyJson } from "@/lib/platform/core/json";
import { requiredText } from "@/lib/platform/core/text";
import { isoTime } from "@/lib/platform/core/time";

/** The `source` of a judge's scores. */
export const JUDGE_SOURCE = "judge";

const MAX_SCHEMA_LENGTH = 20_000;

const negate = z.boolean().default(false).describe("Pass the replies that do not match");

export const judgeDefinition = z
  .discriminatedUnion("kind", [
    z.strictObject({ kind: z.literal("rubric"), rubric: requiredText(10_000) }),
    z.strictObject({ kind: z.literal("contains"), text: requiredText(1000), negate }),
    z.strictObject({
      kind: z.literal("regex"),
      pattern: z.string().min(1, "must not be empty").max(1000).describe("Bare, or as /pattern/flags"),
      negate,
    }),
    z.strictObject({
      kind: z.literal("json-schema"),
      schema: jsonObject.refine(
        (schema) => stringifyJson(schema).length <= MAX_SCHEMA_LENGTH,
        `must be at most ${MAX_SCHEMA_LENGTH} characters`,
      ),
    }),
  ])
  .describe("A rubric for a model, or a rule on the reply");

export type JudgeDefinition = z.output<typeof judgeDefinition>;
export type Rule = Exclude<JudgeDefinition, { kind: "rubric" }>;

export interface Judgement {
  pass: boolean;
  reasoning: string;
}

const judgeName = requiredText(80)
  .regex(/^[\p{L}\p{N}][^/]*$/u, "must start with a letter or digit, and have no /")
  .refine(
    (name) => ![OUTCOME, REVIEW].includes(name.toLowerCase()),
    `"${OUTCOME}" and "${REVIEW}" are reserved`,
  )
  .refine((name) => !/ v\d+$/.test(name), 'must not end like "v2", which marks a changed definition');

export const judgeChange = z
  .strictObject({
    definition: judgeDefinition,
    enabled: z.boolean(),
    counts: z
      .boolean()
      .describe("Name its score in the agent's settings. Turning it on does, unless this is false"),
    sampleRate: z.number().min(0).max(1).describe("The share of runs to judge outside a rollout"),
    dailyCap: z
      .int()
      .min(2)
      .max(1_000_000)
      .describe("Runs that a rubric judges in a UTC day. A rule has no cap"),
  })
  .partial();

export const judgeInput = judgeChange.extend({ name: judgeName, definition: judgeDefinition });

export type JudgeChange = z.output<typeof judgeChange>;

export const spendSchema = z.object({
  judged: z.int(),
  failed: z.int().describe("Runs that it could not score"),
  inputTokens: z.int(),
  outputTokens: z.int(),
  costUsd: z.number().nullable().describe("Null unless the price table knows the model"),
});

export type Spend = z.infer<typeof spendSchema>;

export const NO_SPEND: Spend = { judged: 0, failed: 0, inputTokens: 0, outputTokens: 0, costUsd: null };

export function addSpend(a: Spend, b: Spend): Spend {
  return {
    judged: a.judged + b.judged,
    failed: a.failed + b.failed,
    inputTokens: a.inputTokens + b.inputTokens,
    outputTokens: a.outputTokens + b.outputTokens,
    costUsd: a.costUsd === null ? b.costUsd : a.costUsd + (b.costUsd ?? 0),
  };
}

export const judgeSchema = judgeChange
  .required()
  .extend({
    id: z.string(),
    agentId: z.string(),
    name: z.string(),
    revision: z.int(),
    scoreName: z.string().describe("The name of this revision's scores"),
    lastError: z.string().nullable(),
    createdAt: isoTime,
    today: spendSchema,
    last30Days: spendSchema,
  })
  .meta({ id: "Judge" });

export type Judge = z.infer<typeof judgeSchema>;
export type JudgeRow = typeof judges.$inferSelect & { definition: JudgeDefinition };

/** Scores of different definitions cannot be compared, so each revision has a name of its own. */
export function scoreNameOf({ name, revision }: Pick<JudgeRow, "name" | "revision">): string {
  return revision === 1 ? name : `${name} v${revision}`;
}
