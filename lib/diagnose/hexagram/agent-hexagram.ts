import { and, desc, eq, lt } from "drizzle-orm";
import { diagnoses, feedback, rollouts, type Reader } from "@/db";
import { given, isAmong, prepared } from "@/db/prepared";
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
  const [observed, heldTo, respondedAt] = await Promise.all([
    withConcerns(db, runs),
    target ?? latencyTarget(db, agent, to),
    failing ? lastResponse(db, agent.id, to) : null,
  ]);
  return { runs: observed, latencyTarget: heldTo, respondedAt };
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
  return runs.map((run) => (concerns.has(run.id) ? { ...run, concerns: concerns.get(run.id) } : run));
}

const latestOf = (
  table: typeof rollouts | typeof feedback,
  at: typeof rollouts.startedAt | typeof feedback.at,
) =>
  prepared((db) =>
    db
      .select({ at })
      .from(table)
      .where(and(eq(table.agentId, given("agentId", table.agentId)), lt(at, given("to", at))))
      .orderBy(desc(at))
      .limit(1),
  );
const LATEST_RESPONSES = [latestOf(rollouts, rollouts.startedAt), latestOf(feedback, feedback.at)];

/** The last time that a patch went on trial, or that someone gave feedback. */
async function lastResponse(
  db: Reader,
  agentId: string,
  to = Number.MAX_SAFE_INTEGER,
): Promise<number | null> {
  const rows = await Promise.all(LATEST_RESPONSES.map((latest) => latest(db, { agentId, to })));
  const times = rows.flat().map(({ at }) => at);
  return times.length > 0 ? Math.max(...times) : null;
}
