import type { Reader } from "@/db";
import { isOnStable, type Agent } from "@/lib/agents/get-agent";
import { recentRuns, type Run } from "@/lib/observe/traces/recent-runs";
import { DAY, HOUR, MINUTE } from "@/lib/platform/core/time";
import type { ForecastPlan, Traffic } from "@/lib/release/guard/forecast";
import type { Patch } from "@/lib/release/patches/patch";

const RECENT_RUNS = 2000;
const RECENT_SPAN = 7 * DAY;
const MIN_UNITS = 20;

/** What a forecast of a patch's rollout needs, but for the share. */
export interface Outlook {
  /** Null when there is too little to go by. */
  traffic: Traffic | null;
  /** With `prove` as an approval has it by default. */
  plan: Omit<ForecastPlan, "share">;
  requireBetter: boolean;
}

/** Null where no evidence guard would judge the patch. */
export async function rolloutOutlook(
  db: Reader,
  agent: Agent,
  patch: Patch,
  now: number,
): Promise<Outlook | null> {
  const { mode, requireBetter, successMargin, latencyMargin, maxRuns, maxHours } = agent.settings.guard;
  if (mode === "classic" || patch.baseVersion === null) return null;
  return {
    traffic: await recentTraffic(db, agent, now),
    plan: {
      prove: requireBetter || patch.evidence.aim !== undefined,
      successMargin: agent.learns.successMargin ? null : successMargin,
      latencyMargin,
      maxRuns,
      maxHours,
    },
    requireBetter,
  };
}

async function recentTraffic(db: Reader, agent: Agent, now: number): Promise<Traffic | null> {
  const all = await recentRuns(db, agent.id, { limit: RECENT_RUNS, from: now - RECENT_SPAN });
  const runs = all.filter((run) => isOnStable(agent, run));
  if (countUnits(runs) < MIN_UNITS) return null;
  const successes = runs.filter((run) => run.success);
  // Up to now, so that an agent that has gone quiet is not taken for a busy one.
  const spanMs = Math.max(now - all.at(-1)!.endedAt, MINUTE);
  return {
    // The runs that an earlier candidate took are traffic too.
    unitsPerHour: countUnits(all) / (spanMs / HOUR),
    inSessions: runs.filter((run) => run.sessionId !== null).length > runs.length / 2,
    failureRate: 1 - successes.length / runs.length,
    latencySpread: deviation(successes.map((run) => Math.log(Math.max(run.durationMs, 1)))),
    p99Ms: Float64Array.from(runs, (run) => run.durationMs).sort()[Math.ceil(0.99 * runs.length) - 1]!,
  };
}

function countUnits(runs: Run[]): number {
  return new Set(runs.map((run) => run.sessionId ?? run)).size;
}

function deviation(values: number[]): number {
  if (values.length < 2) return 0;
  const mean = values.reduce((sum, value) => sum + value, 0) / values.length;
  return Math.sqrt(values.reduce((sum, value) => sum + (value - mean) ** 2, 0) / (values.length - 1));
}
