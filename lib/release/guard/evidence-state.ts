import { z } from "zod";
import { armCounts } from "./arm-counts";
import { guardRun, metricName, type GuardContext } from "./guard";
import { latenciesSchema } from "./latencies";
import { countedScore } from "./scores";
import { repliesSchema } from "./signs";
import { streakSchema } from "./streak";
import { tallySchema } from "./tally";

/** Times are milliseconds into the rollout, on the guard's own clock. */
const timing = z.object({
  elapsed: z.number(),
  /** How far that clock is ahead of the server's, as it is when runs are replayed. */
  lead: z.number(),
  /** The latest end stamped on a run, and how far into the rollout the stamps put it. */
  stamps: z.object({ latest: z.number(), elapsed: z.number() }).nullable(),
  /** When the rollout began on the agent's clock. */
  origin: z.number(),
  /** When the first candidate run started, on the agent's clock and on the guard's. */
  first: z.object({ startedAt: z.number(), elapsed: z.number() }).nullable(),
  /** Runs that have no start time, and are longer than the rollout is old, can only be taken in their order. */
  isUntimed: z.boolean(),
  /** Of every run known, failed ones too. The two percentiles are as of the last look. */
  durations: latenciesSchema,
  medianMs: z.number(),
  p99Ms: z.number(),
});

const waiting = z.array(z.tuple([z.string(), z.number()]));

export const evidenceState = z.object({
  version: z.literal(2),
  learnsMargin: z.boolean(),
  aim: z.string().nullable(),
  scores: z.array(countedScore),
  /** The tools whose use is compared. */
  tools: z.array(z.string()),
  replies: z.object({ candidate: repliesSchema, control: repliesSchema }),
  /** The candidate's runs with content when all else was first cleared. A keep waits for their checks. */
  restsOn: z.int().nullable(),
  /** When the spans of those runs will have come, if they have any. A keep waits for that too. */
  spansDueAt: z.number().optional(),
  candidate: tallySchema,
  /** Concurrent runs or, at share 1, the earlier ones. */
  control: tallySchema,
  /** The base version's runs from before the rollout, where they are not the control. */
  earlier: armCounts,
  /** The tasks that are told apart. A task's number is its place here, from 1. */
  tasks: z.array(z.string()),
  timing,
  /** Control runs from just before the origin, in case that turns out to be earlier. */
  early: z.array(guardRun),
  /** Quick failures, each with when it will count. */
  held: waiting,
  /** Runs that an SDK has told of, each with when it started. */
  underWay: waiting,
  hearsOfStarts: z.boolean(),
  /** Units heard of since the first candidate run started. */
  split: z.object({ candidate: z.int(), control: z.int() }),
  streak: streakSchema.nullable(),
  /** Findings that later runs do not undo, since the tests hold at all times at once. */
  settled: z.array(z.string()),
  sinceLook: z.int(),
  /** What the last look led to. */
  cause: z
    .enum([
      ...metricName.options,
      "task",
      "streak",
      "collapse",
      "unverified",
      "trade_off",
      "cleared",
      "split",
      "limit",
    ])
    .nullable(),
});

export type EvidenceState = z.infer<typeof evidenceState>;
export type EvidenceContext = GuardContext<EvidenceState>;
