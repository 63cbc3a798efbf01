import { and, desc, eq, lte, ne, sql, sum, type SQL } from "drizzle-orm";
import { rollups, traces, type Reader } from "@/db";
import { firstByBytes } from "@/db/read-size";
import type { Agent } from "@/lib/agents/get-agent";
import { limitsOf } from "@/lib/agents/settings/budget";
import { checkRun } from "@/lib/diagnose/checks/check-run";
import { latencyFindings } from "@/lib/diagnose/latency/latency-findings";
import { rollupsWithin } from "@/lib/observe/metrics/rollups-within";
import type { Finding } from "@/lib/observe/traces/finding";
import type { RecordedTrace } from "@/lib/observe/traces/trace";
import { loadRuns, SIZED } from "@/lib/observe/traces/whole-runs";
import { DAY, floorTo } from "@/lib/platform/core/time";
import { failureFinding } from "./problem";
import { toolboxOf } from "./tools";

const MIN_RUNS_FOR_MEAN = 10;
const EARLIER_TURNS = 20;
const TIMED_TURNS = 1000;

/** The mean latency of that day and the one before. */
async function usualLatency(db: Reader, agentId: string, day: number): Promise<number | null> {
  const [row] = await db
    .select({ ms: sum(rollups.latencySumMs).mapWith(Number), runs: sum(rollups.successes).mapWith(Number) })
    .from(rollups)
    .where(rollupsWithin(agentId, DAY, { from: day - DAY, to: day + DAY }));
  return row && row.runs >= MIN_RUNS_FOR_MEAN ? row.ms / row.runs : null;
}

/** Agents that one key reports for may hand a session on. Another team may use the same id by chance. */
function ofSameTeam({ id, agentId }: RecordedTrace): SQL {
  const itsKey = sql`select coalesce(this_run.key_id, '') from ${traces} this_run where this_run.id = ${id}`;
  return sql`(${traces.agentId} || '' = ${agentId} or coalesce(${traces.keyId}, '') = (${itsKey}))`;
}

/** Gathers what the checks need to know of an agent once, for any number of its runs. */
export async function diagnoserFor(
  db: Reader,
  { id, settings }: Agent,
): Promise<(trace: RecordedTrace) => Promise<Finding[]>> {
  const toolbox = await toolboxOf(db, id);
  const means = new Map<number, number | null>();

  return async (trace) => {
    const startedAt = Date.parse(trace.startedAt);
    const day = floorTo(startedAt, DAY);
    if (!means.has(day)) means.set(day, await usualLatency(db, id, day));
    const earlierInSession =
      trace.sessionId !== null &&
      and(
        eq(traces.sessionId, trace.sessionId),
        lte(traces.startedAt, startedAt),
        ne(traces.id, trace.id),
        ofSameTeam(trace),
      );

    let findings = checkRun(trace, toolbox, settings.checks);
    // Earlier turns are read only to clear a suspicion, which is rare.
    if (earlierInSession && findings.some((finding) => finding.type.startsWith("hallucinated"))) {
      const latest = await db
        .select(SIZED)
        .from(traces)
        .where(earlierInSession)
        .orderBy(desc(traces.startedAt))
        .limit(EARLIER_TURNS);
      const rows = await loadRuns(db, firstByBytes(latest));
      const earlier = rows.map(({ task, input, output, steps }) => ({ task, input, output, steps }));
      findings = checkRun({ ...trace, earlier }, toolbox, settings.checks);
    }

    const turns =
      earlierInSession && limitsOf(settings.budget).session !== undefined
        ? await db
            .select({ ms: traces.durationMs, agentId: traces.agentId })
            .from(traces)
            .where(earlierInSession)
            .limit(TIMED_TURNS)
        : null;
    const sessionMs = turns && turns.reduce((total, turn) => total + (turn.agentId === id ? turn.ms : 0), 0);
    return [
      ...(trace.success ? [] : [failureFinding(trace)]),
      ...findings,
      ...latencyFindings(trace.durationMs, settings.budget, { meanMs: means.get(day)!, sessionMs }),
    ];
  };
}
