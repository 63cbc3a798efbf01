import { z } from "zod";

export const guardSettings = z.strictObject({
  mode: z.enum(["classic"]).default("classic"),
  successMargin: z.number().min(0.01).max(0.9).default(0.1).describe("The fall in success rate to tolerate"),
  latencyMargin: z
    .number()
    .min(0.02)
    .max(100)
    .default(0.2)
    .describe("The relative rise in latency to tolerate"),
  maxConsecutiveFailures: z.int().min(1).max(1000).default(5),
  minRuns: z.int().min(1).max(100_000).default(10).describe("Classic: candidate runs before any comparison"),
  keepAfterRuns: z
    .int()
    .min(1)
    .max(1_000_000)
    .default(100)
    .describe("Classic: candidate runs before keeping"),
});

export type GuardSettings = z.output<typeof guardSettings>;
