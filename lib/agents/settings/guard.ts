import { z } from "zod";

export const guardSettings = z.strictObject({
  mode: z.enum(["evidence", "classic"]).default("evidence").describe("Sequential tests, or fixed thresholds"),
  dryRun: z
    .boolean()
    .default(false)
    .describe("Report the verdict, and leave the decision to an operator. Turns automatic approval off"),
  awaitOutcomes: z
    .boolean()
    .default(false)
    .describe("Count a run only once a later call has set its outcome"),
  successMargin: z
    .number()
    .min(0.01)
    .max(0.9)
    .default(0.1)
    .describe(
      "The fall in success rate to tolerate. Unless it is set, the evidence guard uses the base version's failure rate, between 0.02 and this",
    ),
  requireBetter: z
    .boolean()
    .default(false)
    .describe("Evidence: withdraw a patch that is not shown to be better"),
  latencyMargin: z
    .number()
    .min(0.02)
    .max(100)
    .default(0.2)
    .describe("The relative rise in latency to tolerate"),
  costMargin: z
    .number()
    .min(0.02)
    .max(100)
    .default(0.2)
    .describe("Evidence: the relative rise in cost to tolerate"),
  maxConsecutiveFailures: z
    .int()
    .min(1)
    .max(1000)
    .default(5)
    .describe("The shortest streak of failures that can stop a rollout"),
  maxRuns: z
    .int()
    .min(1)
    .max(1_000_000)
    .default(1000)
    .describe("Evidence: candidate runs, a session counting as one, before it is inconclusive"),
  maxHours: z.number().positive().max(8760).default(168).describe("Hours before it is inconclusive"),
  minRuns: z.int().min(1).max(100_000).default(10).describe("Classic: candidate runs before any comparison"),
  keepAfterRuns: z
    .int()
    .min(1)
    .max(1_000_000)
    .default(100)
    .describe("Classic: candidate runs before keeping"),
});

export type GuardSettings = z.output<typeof guardSettings>;
