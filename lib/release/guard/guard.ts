import { z } from "zod";
import type { GuardSettings } from "@/lib/agents/settings/guard";
import type { ScoreSettings } from "@/lib/agents/settings/scores";
import type { Behaviour } from "@/lib/diagnose/checks/behaviour";
import type { ArmCounts } from "./arm-counts";
import type { Ledger } from "./ledger";

export const arm = z.enum(["candidate", "control"]);
export type Arm = z.infer<typeof arm>;

export const guardRun = z.object({
  id: z.string(),
  /** Null for a run of any other version. */
  arm: arm.nullable(),
  success: z.boolean(),
  /** Whether a later call has set its outcome. */
  isJudged: z.boolean(),
  /** As its sender stamped it, where `endedAt` is on the server's clock. */
  startedAt: z.number(),
  endedAt: z.number(),
  durationMs: z.number(),
  costUsd: z.number().nullable(),
  sessionId: z.string().nullable(),
  task: z.string().nullable(),
  /** Whether it has an output or steps, and so will have checks to wait for. */
  hasContent: z.boolean(),
  /** Whether its steps and cost may still be on their way, as spans. */
  isTraced: z.boolean().optional(),
});

export type GuardRun = z.infer<typeof guardRun>;

/** An SDK's notice of a run that is under way. */
export interface RunStart extends Pick<GuardRun, "id" | "startedAt" | "sessionId" | "task"> {
  arm: Arm;
  ageMs: number;
}

/** All that has become known of a run since it arrived. */
export interface Checks {
  /** Null until it is diagnosed. */
  diagnosis: { behaviour: Behaviour | null; hasAim: boolean } | null;
  scores: Map<string, number>;
  /** A person's label, if it was drawn for review at random. */
  audit: number | null;
}

export type Observation =
  /** A run arrived or changed. One from before the rollout matters only if the guard started with it. */
  | { type: "run"; run: GuardRun; isEarlier?: boolean }
  | { type: "gone"; id: string }
  | { type: "start"; run: RunStart }
  | { type: "checks"; id: string; checks: Checks }
  /** The scores that count now. One that is added counts from here on. */
  | { type: "scores"; scores: ScoreSettings }
  | { type: "time" };

/** What is fixed when a rollout starts. */
export interface RolloutPlan {
  share: number;
  startedAt: number;
  prove: boolean;
  settings: GuardSettings;
}

export interface Baseline {
  /** The base version's runs from before the rollout, oldest first. */
  earlier: GuardRun[];
  /** False when an operator has set the success margin. */
  learnsMargin: boolean;
  /** The title of the problem that the patch aims at. */
  aim: string | null;
  scores: ScoreSettings;
}

export type Verdict = "better" | "no_worse" | "worse" | "trade_off" | "unverified" | "inconclusive";

export const metricName = z.enum(["success", "latency", "tail", "cost", "score"]);
export type MetricName = z.infer<typeof metricName>;

const readingSchema = z.object({
  metric: metricName,
  task: z.string().optional().describe("Set on a reading of one task"),
  score: z
    .object({
      name: z.string(),
      better: z.enum(["higher", "lower"]),
      isRate: z.boolean(),
      scored: z.int().describe("Runs or sessions that have it, in both arms"),
      labels: z.int().optional(),
    })
    .optional()
    .describe(
      "Set on a reading of a score. With `labels`, it is so many reviews, or a judge corrected by them",
    ),
  status: z
    .enum(["worse", "cleared", "explained", "open"])
    .describe("`explained` is slowness that comes from runs which would otherwise have failed"),
  margin: z.number(),
  harm: z
    .number()
    .describe(
      "How much worse the candidate is: in points for success and tail, in its own units for a score, else as a relative rise",
    ),
  lower: z.number(),
  upper: z.number(),
  candidate: z.number().describe("Its success rate, median ms, share of slow runs or mean USD"),
  control: z.number(),
  slowFromMs: z.number().optional(),
});

export type Reading = z.infer<typeof readingSchema>;

const gainSchema = z.object({
  problem: z.string().nullable().describe("The problem whose rate this is"),
  score: z.string().nullable().default(null).describe("The score that this is. With neither, it is success"),
  status: z.enum(["shown", "ruled_out", "open"]),
  candidate: z.number(),
  control: z.number(),
  sought: z.number().describe("The gain that is ruled out when none is shown"),
});

const shiftSchema = z.object({
  sign: z.string(),
  status: z
    .enum(["collapse", "shift", "explained"])
    .describe("`explained` comes from runs that the candidate rescued"),
  text: z.string(),
  candidate: z.number(),
  control: z.number(),
});

export type BehaviourShift = z.infer<typeof shiftSchema>;

const armFigures = z.object({
  runs: z.int(),
  successRate: z.number().nullable(),
  meanLatencyMs: z.number().nullable(),
  sessions: z.int().optional().describe("Units of evidence, where runs share sessions"),
  overdue: z.int().optional().describe("Runs that started and have not reported, which count as failed"),
});

export const assessmentSchema = z.object({
  summary: z.string().describe("Where the rollout stands, in one sentence with its figures"),
  candidate: armFigures,
  control: armFigures,
  controlSource: z.enum(["concurrent", "earlier"]),
  readings: z.array(readingSchema).describe("Each metric that there are enough runs to compare"),
  tasks: z.array(readingSchema).default([]).describe("Success in each task, for an agent with a few"),
  scores: z.array(readingSchema).default([]),
  shifts: z
    .array(shiftSchema)
    .default([])
    .describe("How the candidate's successful runs differ in what they do"),
  unseen: z.array(z.string()).default([]).describe("What the guard cannot see in this rollout"),
  gains: z.array(gainSchema).default([]),
  runsNeeded: z.int().nullable().describe("Further candidate runs to a verdict, estimated"),
  warnings: z.array(z.string()),
});

export type Gain = z.infer<typeof gainSchema>;
export type ArmFigures = z.infer<typeof armFigures>;
export type Assessment = z.infer<typeof assessmentSchema>;

/** All that a guard works on. It changes `state` and `ledger` in place. */
export interface GuardContext<State> {
  plan: RolloutPlan;
  state: State;
  ledger: Ledger;
  now: number;
}

/** A rule that gives a rollout its verdict. Its state is plain JSON of bounded size, stored after each batch. */
export interface Guard<State> {
  storedState: z.ZodType<State>;
  start(plan: RolloutPlan, baseline: Baseline, ledger: Ledger): State;
  /** Takes constant time. Null means go on. */
  observe(context: GuardContext<State>, observation: Observation): Verdict | null;
  /** When it should be shown the time, if nothing else happens first. */
  dueAt(context: GuardContext<State>): number | null;
  /** The ids of the runs that it will count later, soonest first. */
  heldRuns?(state: State): string[];
  countsOf(plan: RolloutPlan, state: State): Record<Arm, ArmCounts>;
  /** The state in words and figures. This may be slower, and is not called for each run. */
  assess(plan: RolloutPlan, state: State): Assessment;
}
