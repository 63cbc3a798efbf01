import { z } from "zod";
import type { GuardSettings } from "@/lib/agents/settings/guard";

export type Arm = "candidate" | "control";

export interface GuardRun {
  success: boolean;
  durationMs: number;
  costUsd: number | null;
  sessionId: string | null;
}

/** What is fixed when a rollout starts. */
export interface RolloutPlan {
  share: number;
  settings: GuardSettings;
}

export const decision = z.enum(["keep", "roll_back", "inconclusive"]);
export type Decision = z.infer<typeof decision>;

export const metricName = z.enum(["success", "latency", "tail", "cost"]);
export type MetricName = z.infer<typeof metricName>;

export const readingSchema = z.object({
  metric: metricName,
  status: z.enum(["worse", "cleared", "open"]),
  margin: z.number(),
  harm: z
    .number()
    .describe("How much worse the candidate is: in points for success and tail, else as a relative rise"),
  lower: z.number(),
  upper: z.number(),
  candidate: z.number().describe("Its success rate, median ms, share of slow runs or mean USD"),
  control: z.number(),
  slowFromMs: z.number().optional(),
});

export type Reading = z.infer<typeof readingSchema>;

const armFigures = z.object({
  runs: z.int(),
  successRate: z.number().nullable(),
  meanLatencyMs: z.number().nullable(),
});

export const assessmentSchema = z.object({
  summary: z.string().describe("Where the rollout stands, in one sentence with its figures"),
  candidate: armFigures,
  control: armFigures,
  controlSource: z.enum(["concurrent", "earlier"]),
  readings: z.array(readingSchema).describe("Each metric that there are enough runs to compare"),
  runsNeeded: z.int().nullable().describe("Further candidate runs to a verdict, estimated"),
  warnings: z.array(z.string()),
});

export type ArmFigures = z.infer<typeof armFigures>;
export type Assessment = z.infer<typeof assessmentSchema>;

/**
 * A rule that gives a rollout its verdict. Its state is plain JSON, stored after each batch, and it sees
 * runs one at a time, so neither a restart nor batching can change a verdict.
 */
export interface Guard<State> {
  /** Validates a stored state, and brings one of an earlier version up to date. */
  storedState: z.ZodType<State>;
  /** `earlier` holds the base version's runs from before the rollout, oldest first. */
  start(plan: RolloutPlan, earlier: GuardRun[]): State;
  /** Adds a run to `state`, in constant time. Null means go on. */
  observe(plan: RolloutPlan, state: State, arm: Arm, run: GuardRun): Decision | null;
  /** Replaces a run that was observed before, or with null takes it back. Streaks go by first reports only. */
  revise(
    plan: RolloutPlan,
    state: State,
    arm: Arm,
    before: GuardRun,
    after: GuardRun | null,
  ): Decision | null;
  /** The state in words and figures. This may be slower, and is not called for each run. */
  assess(plan: RolloutPlan, state: State): Assessment;
}
