import { desc, lt, sql } from "drizzle-orm";
import { z } from "zod";
import { agents, type Reader } from "@/db";
import { toAgent, type Agent } from "@/lib/agents/get-agent";
import { settingsSchema } from "@/lib/agents/settings/settings";
import { agentHexagram } from "@/lib/diagnose/hexagram/agent-hexagram";
import { hexagramSchema } from "@/lib/diagnose/hexagram/hexagram";
import { listIncidents } from "@/lib/diagnose/incidents/find-incidents";
import { incidentSchema } from "@/lib/diagnose/incidents/incident";
import { agentProfile, profileSchema } from "@/lib/diagnose/incidents/profile";
import { clockSkew, clocksSchema } from "@/lib/observe/traces/clocks";
import { recentRuns } from "@/lib/observe/traces/recent-runs";
import { decodeCursor, toPage, type Page, type PageQuery } from "@/lib/platform/core/paging";
import { isoTime, toIso } from "@/lib/platform/core/time";
import { countWaiting, runningRollout } from "@/lib/release/patches/find-patches";
import { latestRollback, presentRollback, rollbackSchema } from "@/lib/release/rollouts/rollback";

export const agentOverviewSchema = z
  .object({
    id: z.string(),
    createdAt: isoTime,
    lastRunAt: isoTime.nullable(),
    clockSkewMs: z
      .number()
      .nullable()
      .describe("How far a sender's clock was ahead in the last hour, negative if behind"),
    simulated: z.boolean(),
    stableVersion: z.int().nullable(),
    profile: profileSchema,
    settings: settingsSchema,
    hexagram: hexagramSchema,
    patchesWaiting: z.int(),
    openIncidents: z.array(incidentSchema.pick({ id: true, kind: true, title: true })),
    rollout: z.object({ patchId: z.string(), version: z.int(), share: z.number() }).nullable(),
    lastRollback: rollbackSchema.nullable(),
  })
  .meta({ id: "Agent" });

export type AgentOverview = z.infer<typeof agentOverviewSchema>;

export async function agentOverview(db: Reader, agent: Agent, now: number): Promise<AgentOverview> {
  const { id, simulated, stableVersion, settings } = agent;
  const [lastRun] = await recentRuns(db, id, { limit: 1 });
  const rollout = await runningRollout(db, id);
  const incidents = await listIncidents(db, { agentId: id, status: "open", limit: 10 });
  const rollback = await latestRollback(db, { agentId: id });
  return {
    id,
    createdAt: toIso(agent.createdAt),
    lastRunAt: toIso(lastRun ? Math.min(lastRun.startedAt, lastRun.endedAt) : null),
    clockSkewMs: clockSkew(clocksSchema.parse(agent.clocks), now),
    simulated,
    stableVersion,
    profile: await agentProfile(db, agent, now),
    settings,
    hexagram: await agentHexagram(db, agent),
    patchesWaiting: await countWaiting(db, id),
    openIncidents: incidents.items.map(({ id, kind, title }) => ({ id, kind, title })),
    rollout: rollout && { patchId: rollout.patchId, version: rollout.version, share: rollout.share },
    lastRollback: rollback && presentRollback(rollback),
  };
}

export async function listAgents(
  db: Reader,
  { limit, cursor }: PageQuery,
  now: number,
): Promise<Page<AgentOverview>> {
  const after = decodeCursor(z.tuple([z.int(), z.string()]), cursor);
  const rows = await db
    .select()
    .from(agents)
    .where(after && lt(sql`(${agents.createdAt}, ${agents.id})`, sql`(${after[0]}, ${after[1]})`))
    .orderBy(desc(agents.createdAt), desc(agents.id))
    .limit(limit + 1);
  const page = toPage(rows, limit, (row) => [row.createdAt, row.id], toAgent);
  return { ...page, items: await Promise.all(page.items.map((agent) => agentOverview(db, agent, now))) };
}
