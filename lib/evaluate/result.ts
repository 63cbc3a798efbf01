import { z } from "zod";
import { caseId, caseInput, expectedText } from "./case";

/** In one list that is sent to the server. */
export const MAX_RESULTS = 20_000;

const timestamp = z.number().optional().describe("Ms since the case started");

const trajectoryStep = z.discriminatedUnion("type", [
  z.looseObject({ type: z.enum(["thought", "message"]), content: z.string(), timestamp }),
  z.looseObject({
    type: z.literal("tool_call"),
    name: z.string(),
    status: z.string().optional(),
    input: z.unknown().optional(),
    output: z.unknown().optional(),
    duration: z.number().optional(),
    timestamp,
  }),
  z.looseObject({ type: z.literal("plan"), entries: z.array(z.unknown()), timestamp }),
]);

export const scoreSchema = z.looseObject({
  pass: z.boolean(),
  score: z.number().min(0).max(1).optional(),
  reasoning: z.string().optional(),
});

/** Lines with one id are that case's trials. */
export const resultSchema = z
  .object({
    id: caseId,
    input: caseInput.default(""),
    output: expectedText.default(""),
    hint: expectedText.nullish(),
    trajectory: z.array(trajectoryStep).default([]),
    metadata: z
      .looseObject({
        trajectoryRichness: z.enum(["full", "messages-only", "minimal"]).optional(),
        toolCallsRead: z.boolean().optional().describe("Whether the trajectory would show any tool call"),
        turnCount: z.int().optional(),
      })
      .default({}),
    timing: z
      .looseObject({
        start: z.number().optional(),
        end: z.number().optional(),
        total: z.number().min(0).optional(),
      })
      .default({}),
    toolErrors: z.boolean().default(false),
    exitInfo: z
      .object({ exitCode: z.int().nullish(), signal: z.string().nullish(), timedOut: z.boolean().optional() })
      .nullish(),
    score: scoreSchema.nullish(),
    error: z
      .string()
      .nullish()
      .describe("Why the target or the grader gave no answer. Such a result never passes"),
    retriedErrors: z
      .array(z.string())
      .optional()
      .describe("The temporary errors of earlier tries at this trial"),
  })
  .meta({ id: "Result" });

export type TrajectoryStep = z.infer<typeof trajectoryStep>;
export type Score = z.infer<typeof scoreSchema>;
export type Result = z.output<typeof resultSchema>;

export type Grade = "passed" | "failed" | "errored" | "ungraded";

export function gradeOf({ error, score }: Pick<Result, "error" | "score">): Grade {
  return error ? "errored" : !score ? "ungraded" : score.pass ? "passed" : "failed";
}
