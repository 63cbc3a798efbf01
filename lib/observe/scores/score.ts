import { createHash } from "node:crypto";
import { z } from "zod";
import type { scores } from "@/db";
import type { ChangedRun } from "@/lib/observe/traces/run-change";
import { stringifyJson } from "@/lib/platform/core/json";
import { isoTime } from "@/lib/platform/core/time";

/** An operator's word outranks an end user's, and that a judge's or a test's. */
export const RANK = { machine: 0, user: 1, person: 2 } as const;

/** In the order of `RANK`. */
export const rankName = z.enum(["machine", "user", "person"]);
export type RankName = z.infer<typeof rankName>;

export const traceScoreSchema = z.object({
  name: z.string(),
  value: z.number(),
  source: z.string().nullable(),
  comment: z.string().nullable(),
});

export const scoreSchema = traceScoreSchema
  .extend({
    id: z.string(),
    traceId: z.string().nullable(),
    agentId: z.string().nullable(),
    sessionId: z.string().nullable(),
    rank: rankName.describe("Under one name, the higher rank counts, and then the later score"),
    at: isoTime,
  })
  .meta({ id: "Score" });

export type TraceScore = z.infer<typeof traceScoreSchema>;
export type Score = z.infer<typeof scoreSchema>;
export type ScoreRow = typeof scores.$inferSelect;

/** It names a trace, or else an agent and a session. */
export type NewScore = Pick<ScoreRow, "name" | "value" | "source" | "rank"> &
  Partial<
    Pick<
      ScoreRow,
      "id" | "traceId" | "spanId" | "agentId" | "sessionId" | "comment" | "isAudit" | "at" | "actor"
    >
  >;

/** The value that counts for a run under one name has changed. */
export interface ScoreChange {
  run: ChangedRun;
  name: string;
  before: number | null;
  after: number | null;
}

/** An id that follows from what a score says, so that a resend counts once. */
export function derivedId(...parts: unknown[]): string {
  return createHash("sha256").update(stringifyJson(parts)).digest("hex").slice(0, 32);
}

/** Sorts the score that counts last. */
export function byStanding(a: ScoreRow, b: ScoreRow): number {
  return a.rank - b.rank || a.at - b.at || Number(a.id > b.id) - 0.5;
}

/** Of one run's scores, the one that counts under each name. */
export function countingScores(rows: ScoreRow[]): ScoreRow[] {
  const inOrder = rows.toSorted(byStanding);
  return [...new Map(inOrder.map((row) => [row.name, row])).values()];
}
