import { and, desc, eq, lt } from "drizzle-orm";
import { diagnoses, feedback, rollouts, type Reader } from "@/db";
import { isAmong, prepared } from "@/db/prepared";
import type { Agent } from "@/lib/agents/get-agent";
import type { Run } from "@/lib/observe/traces/recent-runs";
import { runsInUse } from "@/lib/observe/traces/runs-in-use";
import type { Hexagram } from "./hexagram";
import { latencyTarget, type LatencyTarget } from "./latency-target";
import type { Observations, ObservedRun } from "./lines";
import { readHexagram, WINDOW_RUNS } from "./read-hexagram";

/** What a state is read from, now or as it stood just before `to`. */
export async function observe(
  db: Reader,
  agent: Agent,
  to?: number,
  target?: LatencyTarget,
): Promise<Observations> {
  const runs = await runsInUse(db, agent.id, WINDOW_RUNS, to);
  const failing = runs[0]?.success === false;
  return {
    runs: await withConcerns(db, runs),
    latencyTarget: target ?? (await latencyTarget(db, agent, to)),
    respondedAt: failing ? await lastResponse(db, agent.id, to) : null,
  };
}

/** The state is derived each time rather than stored, so traces that come late correct the timeline. */
export async function agentHexagram(
  db: Reader,
  agent: Agent,
  to?: number,
  target?: LatencyTarget,
): Promise<Hexagram> {
  return readHexagram(await observe(db, agent, to, target));
}

const findConcerns = prepared((db) =>
  db
    .select({ id: diagnoses.traceId, concerns: diagnoses.concerns })
    .from(diagnoses)
    .where(isAmong(diagnoses.traceId, "ids")),
);

async function withConcerns(db: Reader, runs: Run[]): Promise<ObservedRun[]> {
  const rows = await findConcerns(db, { ids: runs.map((run) => run.id) });
  const concerns = new Map(rows.map((row) => [row.id, row.concerns]));
  return runs.map((run) => ({ ...run, concerns: concerns.get(run.id) }));
}

/** The last time that a patch went on trial, or that someone gave feedback. */
async function lastResponse(db: Reader, agentId: string, to: number | undefined): Promise<number | null> {
  const latest = async (
    table: typeof rollouts | typeof feedback,
    at: typeof rollouts.startedAt | typeof feedback.at,
  ) =>
    db
      .select({ at })
      .from(table)
      .where(and(eq(table.agentId, agentId), to === undefined ? undefined : lt(at, to)))
      .orderBy(desc(at))
      .limit(1);
  const times = [
    ...(await latest(rollouts, rollouts.startedAt)),
    ...(await latest(feedback, feedback.at)),
  ].map(({ at }) => at);
  return times.length > 0 ? Math.max(...times) : null;
}
