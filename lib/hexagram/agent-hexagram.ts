import { and, desc, eq, lt } from "drizzle-orm";
import { rollouts, type Reader } from "@/db";
import { recentRuns } from "@/lib/traces/recent-runs";
import type { Hexagram } from "./hexagram";
import type { Observations } from "./lines";
import { readHexagram, WINDOW_RUNS } from "./read-hexagram";

interface Subject {
  id: string;
  settings: { latencyTargetMs: number };
}

/** What a state is read from, now or as it stood just before `to`. */
export async function observe(db: Reader, agent: Subject, to?: number): Promise<Observations> {
  const runs = await recentRuns(db, agent.id, { limit: WINDOW_RUNS, to });
  const failing = runs[0]?.success === false;
  return {
    runs,
    latencyTargetMs: agent.settings.latencyTargetMs,
    respondedAt: failing ? await lastResponse(db, agent.id, to) : null,
  };
}

/** The state is derived each time rather than stored, so traces that come late correct the timeline. */
export async function agentHexagram(db: Reader, agent: Subject, to?: number): Promise<Hexagram> {
  return readHexagram(await observe(db, agent, to));
}

async function lastResponse(db: Reader, agentId: string, to: number | undefined): Promise<number | null> {
  const [rollout] = await db
    .select({ startedAt: rollouts.startedAt })
    .from(rollouts)
    .where(and(eq(rollouts.agentId, agentId), to === undefined ? undefined : lt(rollouts.startedAt, to)))
    .orderBy(desc(rollouts.startedAt))
    .limit(1);
  return rollout?.startedAt ?? null;
}
