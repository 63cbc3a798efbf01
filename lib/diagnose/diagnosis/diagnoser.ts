import { and, desc, eq, inArray, lte, ne, sql, sum, type SQL } from "drizzle-orm";
import { agents, rollups, traces, type Reader } from "@/db";
import { findRows } from "@/db/find-row";
import { isAmong } from "@/db/prepared";
import { firstByBytes } from "@/db/read-size";
import { readSettings } from "@/lib/agents/get-agent";
import { limitsOf } from "@/lib/agents/settings/budget";
import type { Settings } from "@/lib/agents/settings/settings";
import { checkRun } from "@/lib/diagnose/checks/check-run";
import type { Toolbox } from "@/lib/diagnose/checks/toolbox";
import { latencyFindings } from "@/lib/diagnose/latency/latency-findings";
import type { Finding } from "@/lib/observe/traces/finding";
import type { RecordedTrace } from "@/lib/observe/traces/trace";
import { loadRuns, SIZED } from "@/lib/observe/traces/whole-runs";
import { DAY, floorTo } from "@/lib/platform/core/time";
import { failureFinding } from "./problem";
import { toolboxesOf } from "./toolboxes";

const MIN_RUNS_FOR_MEAN = 10;
const EARLIER_TURNS = 20;
const TIMED_TURNS = 1000;

export interface Diagnoser {
  settings: Settings;
  findingsOf(trace: RecordedTrace): Promise<Finding[]>;
}

/** Each agent's mean latency of that day and the one before, if it had runs enough. */
async function usualLatencies(db: Reader, agentIds: string[], day: number): Promise<Map<string, number>> {
  const { agentId, widthMs, start, latencySumMs, successes } = rollups;
  const rows = await db
    .select({ agentId, ms: sum(latencySumMs).mapWith(Number), runs: sum(successes).mapWith(Number) })
    .from(rollups)
    .where(and(isAmong(agentId, agentIds), eq(widthMs, DAY), inArray(start, [day - DAY, day])))
    .groupBy(agentId);
  return new Map(
    rows.filter(({ runs }) => runs >= MIN_RUNS_FOR_MEAN).map((row) => [row.agentId, row.ms / row.runs]),
  );
}

/** Agents that one key reports for may hand a session on. Another team may use the same id by chance. */
function ofSameTeam({ id, agentId }: RecordedTrace): SQL {
  const itsKey = sql`select coalesce(this_run.key_id, '') from ${traces} this_run where this_run.id = ${id}`;
  return sql`(${traces.agentId} || '' = ${agentId} or coalesce(${traces.keyId}, '') = (${itsKey}))`;
}

/** Gathers what the checks need to know of these agents in a few statements, for any number of their runs. */
export async function diagnosersFor(
  db: Reader,
  agentIds: string[],
): Promise<(agentId: string) => Promise<Diagnoser>> {
  const [rows, toolboxOf] = await Promise.all([
    findRows(db, agents, "id", agentIds),
    toolboxesOf(db, agentIds),
  ]);
  const means = new Map<number, Map<string, number>>();

  return async (agentId) => {
    const settings = readSettings(rows.get(agentId)?.settings ?? {});
    const toolbox = await toolboxOf(agentId);
    return {
      settings,
      async findingsOf(trace) {
        const day = floorTo(Date.parse(trace.startedAt), DAY);
        if (!means.has(day)) means.set(day, await usualLatencies(db, agentIds, day));
        return findingsOf(db, trace, { settings, toolbox, meanMs: means.get(day)!.get(agentId) ?? null });
      },
    };
  };
}

async function findingsOf(
  db: Reader,
  trace: RecordedTrace,
  { settings, toolbox, meanMs }: { settings: Settings; toolbox: Toolbox; meanMs: number | null },
): Promise<Finding[]> {
  const earlierInSession =
    trace.sessionId !== null &&
    and(
      eq(traces.sessionId, trace.sessionId),
      lte(traces.startedAt, Date.parse(trace.startedAt)),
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
  const sessionMs =
    turns && turns.reduce((total, turn) => total + (turn.agentId === trace.agentId ? turn.ms : 0), 0);
  return [
    ...(trace.success ? [] : [failureFinding(trace)]),
    ...findings,
    ...latencyFindings(trace.durationMs, settings.budget, { meanMs, sessionMs }),
  ];
}
