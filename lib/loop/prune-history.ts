import { and, eq, inArray, isNotNull, isNull, lt, ne, notExists } from "drizzle-orm";
import {
  agents,
  counters,
  cursors,
  deliveries,
  feedback,
  jobs,
  problems,
  rollups,
  scoreRollups,
  scores,
  tombstones,
  traces,
  type Reader,
} from "@/db";
import { describeProblem } from "@/lib/diagnose/diagnosis/problem";
import type { ProblemRecord } from "@/lib/diagnose/diagnosis/problem-records";
import { MINUTES_FROM, minutesFrom } from "@/lib/observe/metrics/readable-range";
import { retentionHorizon } from "@/lib/observe/traces/horizon";
import { groupBy } from "@/lib/platform/core/collections";
import { transact, type Context } from "@/lib/platform/core/context";
import { DAY, floorTo, MINUTE } from "@/lib/platform/core/time";
import { deleteSome } from "./erasure/delete-agent-rows";
import { RUNS_AT_ONCE } from "./erasure/delete-runs";
import { forgetCorrections, withoutText } from "./erasure/forget-problems";
import { scrubDecisions } from "./erasure/scrub-decisions";

/** The longest range that a page offers, and a day. */
const MINUTES_KEPT_DAYS = 31;
/** Fixes are weighed against the weeks before them. */
const COUNTERS_KEPT_DAYS = 90;

/** Deletes a part of what would otherwise grow for ever beside the traces. False means that there was nothing. */
export async function pruneHistory(context: Context, days: number): Promise<boolean> {
  const { db, now } = context;
  const daysAgo = (least: number): number => floorTo(now - Math.max(days, least) * DAY, DAY);
  const [before, minutesBefore, countersBefore] = [
    now - days * DAY,
    daysAgo(MINUTES_KEPT_DAYS),
    daysAgo(COUNTERS_KEPT_DAYS),
  ];
  if ((await minutesFrom(db.read)) < minutesBefore) {
    const set = { position: minutesBefore };
    await db.write(async (tx) => {
      await tx
        .insert(cursors)
        .values({ name: MINUTES_FROM, ...set })
        .onConflictDoUpdate({ target: cursors.name, set });
    });
  }

  // Naming the agents lets a primary key find the range.
  const allAgents = db.read.select({ id: agents.id }).from(agents);
  const oldMinutes = (table: typeof rollups | typeof scoreRollups) =>
    and(inArray(table.agentId, allAgents), eq(table.widthMs, MINUTE), lt(table.start, minutesBefore));
  const [r, s, c] = [rollups, scoreRollups, counters];
  for (const [table, key, isOld] of [
    [r, [r.agentId, r.widthMs, r.start, r.version], oldMinutes(r)],
    [s, [s.agentId, s.widthMs, s.start, s.name, s.version], oldMinutes(s)],
    [
      c,
      [c.agentId, c.hour, c.key, c.version],
      and(inArray(c.agentId, allAgents), lt(c.hour, countersBefore)),
    ],
    [jobs, [jobs.id], and(ne(jobs.status, "pending"), lt(jobs.createdAt, Math.min(before, now - DAY)))],
    [deliveries, [deliveries.id], and(ne(deliveries.status, "pending"), lt(deliveries.createdAt, before))],
    [scores, [scores.id], and(isNull(scores.runId), lt(scores.at, before))],
    // From there on, a resend is refused by its start.
    [tombstones, [tombstones.hash], lt(tombstones.at, Math.max(await retentionHorizon(db.read), 0) - DAY)],
  ] as const) {
    const [any] = await db.read.select({ any: key[0] }).from(table).where(isOld).limit(1);
    if (any && (await db.write((tx) => deleteSome(tx, table, [...key], isOld)))) return true;
  }
  return (await pruneStrayFeedback(context, before)) || pruneProblems(context, countersBefore);
}

/** Feedback on a run that never came, or that an earlier release deleted without it. Others may have that id too, so it goes alone. */
async function pruneStrayFeedback(context: Context, before: number): Promise<boolean> {
  const stray = (db: Reader) =>
    db
      .select({ id: feedback.id })
      .from(feedback)
      .where(
        and(
          isNotNull(feedback.traceId),
          lt(feedback.at, before),
          notExists(db.select({ id: traces.id }).from(traces).where(eq(traces.id, feedback.traceId))),
        ),
      )
      .limit(RUNS_AT_ONCE);
  if ((await stray(context.db.read)).length === 0) return false;
  await transact(context, async (write) => {
    const ids = (await stray(write.tx)).map(({ id }) => id);
    const deleted = await write.tx.delete(feedback).where(inArray(feedback.id, ids)).returning();
    for (const [agentId, own] of groupBy(deleted, (row) => row.agentId))
      await scrubDecisions(write.tx, agentId, { renames: await forgetCorrections(write, agentId, own) });
  });
  return true;
}

/** A problem goes with its last counter. */
async function pruneProblems(context: Context, before: number): Promise<boolean> {
  const old = (db: Reader) =>
    db.select().from(problems).where(lt(problems.lastSeenAt, before)).limit(RUNS_AT_ONCE);
  if ((await old(context.db.read)).length === 0) return false;
  await transact(context, async ({ tx }) => {
    for (const [agentId, own] of groupBy((await old(tx)) as ProblemRecord[], (record) => record.agentId)) {
      const keys = own.map(({ key }) => key);
      await tx.delete(problems).where(and(eq(problems.agentId, agentId), inArray(problems.key, keys)));
      const renames = own.map((record) => {
        const { key, example } = withoutText(record);
        return [record.key, { key, title: describeProblem(example).title }] as const;
      });
      await scrubDecisions(tx, agentId, { renames: new Map(renames) });
    }
  });
  return true;
}
