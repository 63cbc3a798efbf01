import { z } from "zod";
import { traceScoreSchema } from "@/lib/observe/scores/score";
import { isoTime } from "@/lib/platform/core/time";
import { failureClass } from "./failure-class";
import { findingSchema } from "./finding";
import { outcomeSchema, stepKind } from "./trace-input";

const usageSchema = z.object({
  inputTokens: z.int().nullable(),
  outputTokens: z.int().nullable(),
  cacheReadTokens: z.int().nullable().describe("Part of inputTokens"),
  cacheWriteTokens: z.int().nullable().describe("Part of inputTokens"),
  reasoningTokens: z.int().nullable().describe("Part of outputTokens"),
  costUsd: z.number().nullable(),
});

const stepSchema = z
  .object({
    id: z.string().nullable(),
    parentId: z.string().nullable(),
    kind: stepKind,
    name: z.string(),
    startedAt: isoTime.nullable(),
    durationMs: z.number().nullable(),
    input: z.unknown(),
    output: z.unknown(),
    error: z.string().nullable(),
    model: z.string().nullable(),
    usage: usageSchema.nullable(),
  })
  .meta({ id: "Step" });

export const traceSummarySchema = z
  .object({
    id: z.string(),
    agentId: z.string(),
    success: z.boolean(),
    durationMs: z.number(),
    startedAt: isoTime,
    task: z.string().nullable(),
    error: z.string().nullable(),
    failureClass: failureClass.nullable(),
    incomplete: z.boolean().describe("Only some of its spans came"),
    outcome: outcomeSchema.nullable().describe("Set by a later call, which `success` follows"),
    configVersion: z.int().nullable(),
    sessionId: z.string().nullable(),
    userId: z.string().nullable(),
    input: z.unknown(),
    output: z.unknown(),
    context: z.unknown(),
    usage: usageSchema,
  })
  .meta({ id: "TraceSummary" });

export const traceSchema = traceSummarySchema
  .extend({
    steps: z.array(stepSchema),
    findings: z.array(findingSchema),
    score: z.number().describe("1, less a part for each finding"),
    scores: z
      .array(traceScoreSchema)
      .describe("With its session's. Under each name, the one that counts is first"),
  })
  .meta({ id: "Trace" });

export type Usage = z.infer<typeof usageSchema>;
export type Step = z.infer<typeof stepSchema>;
export type TraceSummary = z.infer<typeof traceSummarySchema>;
export type Trace = z.infer<typeof traceSchema>;
export type RecordedTrace = Omit<Trace, "findings" | "score" | "scores">;
