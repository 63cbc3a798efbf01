import { and, desc, eq, lt } from "drizzle-orm";
import { rollbacks, rollouts, type Reader } from "@/db";
import { given, prepared } from "@/db/prepared";
import { groupBy } from "@/lib/platform/core/collections";
import { SECOND } from "@/lib/platform/core/time";
import { recentRuns, type Run } from "./recent-runs";

/** SDKs poll each second, so within this time every process that works has followed a change of config. */
export const SWITCH_GRACE = 5 * SECOND;
/** How far back to look for runs among those of a version that is out of use. */
const SEARCHED_RUNS = 1000;

export function startedAfterSwitch({ endedAt, durationMs }: Run, switchedAt: number): boolean {
  return endedAt - durationMs > switchedAt + SWITCH_GRACE;
}

interface Switch {
  at: number;
  stableVersion: number;
  /** Any higher version is a later candidate. */
  lastTried: number;
}

const lastEnded = prepared((db) =>
  db
    .select({ at: rollouts.endedAt, version: rollouts.version })
    .from(rollouts)
    .where(
      and(
        eq(rollouts.agentId, given("agentId", rollouts.agentId)),
        lt(rollouts.endedAt, given("to", rollouts.endedAt)),
      ),
    )
    .orderBy(desc(rollouts.startedAt), desc(rollouts.version))
    .limit(1),
);

const lastRollback = prepared((db) =>
  db
    .select({
      at: rollbacks.decidedAt,
      fromVersion: rollbacks.fromVersion,
      stableVersion: rollbacks.toVersion,
    })
    .from(rollbacks)
    .where(
      and(
        eq(rollbacks.agentId, given("agentId", rollbacks.agentId)),
        lt(rollbacks.decidedAt, given("to", rollbacks.decidedAt)),
      ),
    )
    .orderBy(desc(rollbacks.id))
    .limit(1),
);

/** The last time before `to` that a version went out of use. */
async function lastSwitch(db: Reader, agentId: string, to = Number.MAX_SAFE_INTEGER): Promise<Switch | null> {
  const [rollout] = await lastEnded(db, { agentId, to });
  if (!rollout) return null;
  const [rollback] = await lastRollback(db, { agentId, to });
  const kept = { at: rollout.at!, stableVersion: rollout.version };
  const isLater = rollback && (rollback.at > kept.at || rollback.fromVersion === rollout.version);
  return { ...(isLater ? rollback : kept), lastTried: rollout.version };
}

/**
 * The latest runs of what is in use, now or just before `to`, newest first. A withdrawn or replaced version
 * counts only where runs still start on it.
 */
export async function runsInUse(db: Reader, agentId: string, limit: number, to?: number): Promise<Run[]> {
  const [runs, last] = await Promise.all([
    recentRuns(db, agentId, { limit, to }),
    lastSwitch(db, agentId, to),
  ]);
  if (!last) return runs;
  const isInUse = (run: Run) =>
    run.configVersion === null ||
    run.configVersion === last.stableVersion ||
    run.configVersion > last.lastTried ||
    startedAfterSwitch(run, last.at);
  if (runs.every(isInUse)) return runs;
  return (await recentRuns(db, agentId, { limit: SEARCHED_RUNS, to })).filter(isInUse).slice(0, limit);
}

export interface RunningVersion {
  version: number;
  runs: number;
  lastRunAt: number;
}

/** The versions that the latest runs name, of those that started since the last switch. The newest comes first. */
export async function runningVersions(db: Reader, agentId: string): Promise<RunningVersion[]> {
  const last = await lastSwitch(db, agentId);
  const runs = (await recentRuns(db, agentId, { limit: 200, from: last?.at })).filter(
    (run) =>
      run.configVersion !== null &&
      (!last || run.configVersion === last.stableVersion || startedAfterSwitch(run, last.at)),
  );
  return [...groupBy(runs, (run) => run.configVersion!)]
    .map(([version, own]) => ({ version, runs: own.length, lastRunAt: own[0]!.endedAt }))
    .sort((a, b) => b.version - a.version);
}
