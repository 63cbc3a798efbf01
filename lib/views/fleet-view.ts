import { count, eq, inArray, max } from "drizzle-orm";
import { agents, incidents, patches, rollbacks, type Reader } from "@/db";
import { toAgent } from "@/lib/agents/get-agent";
import type { Range } from "@/lib/platform/core/time";
import type { Health } from "@/lib/diagnose/hexagram/hexagram";
import {
  inDoubt,
  readStanding,
  SMALL_FLEET,
  standingOf,
  storedStandings,
  type Standing,
} from "@/lib/diagnose/hexagram/standings";
import { agentMetrics, type Metrics } from "@/lib/observe/metrics/agent-metrics";
import { fleetSpend } from "@/lib/observe/metrics/fleet-spend";
import { workerQuery } from "@/lib/platform/core/workers";
import { isOpen } from "@/lib/release/rollouts/rollback";
import { agentOverview, type AgentOverview } from "./agent-overview";

const PAGE_SIZE = SMALL_FLEET;
const SPARKLINE_POINTS = 30;

export interface FleetView {
  rows: { agent: AgentOverview; metrics: Metrics }[];
  /** The last page, when one beyond it was asked for. */
  page: number;
  pages: number;
  matching: number;
  /** This and the rest are of all agents, whatever the page and the search. */
  total: number;
  /** An agent is `unread` from its arrival in a large fleet until its standing is stored. */
  byHealth: Record<Health | "unread", number>;
  spend: Metrics["cost"];
}

interface Rank {
  id: string;
  standing: Standing | null;
  hasOpenRollback: boolean;
  hasIncident: boolean;
  patchesWaiting: number;
}

const HEALTH_ORDER = { degraded: 0, weak: 1, unread: 2, unknown: 2, healthy: 3 };

function worstFirst(a: Rank, b: Rank): number {
  return (
    Number(b.hasOpenRollback) - Number(a.hasOpenRollback) ||
    Number(b.hasIncident) - Number(a.hasIncident) ||
    HEALTH_ORDER[a.standing?.health ?? "unread"] - HEALTH_ORDER[b.standing?.health ?? "unread"] ||
    (b.standing?.weakLines ?? 0) - (a.standing?.weakLines ?? 0) ||
    b.patchesWaiting - a.patchesWaiting ||
    a.id.localeCompare(b.id)
  );
}

/** What waits for a person, in three queries however many agents there are. */
async function openWork(db: Reader): Promise<(id: string) => Omit<Rank, "id" | "standing">> {
  const latestRollbacks = await db
    .select({ id: rollbacks.agentId, status: rollbacks.status })
    .from(rollbacks)
    .where(
      inArray(
        rollbacks.id,
        db
          .select({ id: max(rollbacks.id) })
          .from(rollbacks)
          .groupBy(rollbacks.agentId),
      ),
    );
  const open = await db.select({ id: incidents.agentId }).from(incidents).where(eq(incidents.status, "open"));
  const proposed = await db
    .select({ id: patches.agentId, count: count() })
    .from(patches)
    .where(eq(patches.status, "proposed"))
    .groupBy(patches.agentId);
  const rollingBack = new Set(latestRollbacks.filter(isOpen).map(({ id }) => id));
  const troubled = new Set(open.map(({ id }) => id));
  const waiting = new Map(proposed.map(({ id, count }) => [id, count]));
  return (id) => ({
    hasOpenRollback: rollingBack.has(id),
    hasIncident: troubled.has(id),
    patchesWaiting: waiting.get(id) ?? 0,
  });
}

/**
 * A state costs several queries, so the fleet is ranked by stored standings. Only the agents shown, and a few that
 * may have got worse since, are read afresh.
 */
async function readFleetView(
  db: Reader,
  range: Range,
  { page: asked = 1, q = "" }: { page?: number; q?: string },
  now: number,
): Promise<FleetView> {
  const words = q.toLowerCase().split(/\s+/).filter(Boolean);
  const matches = ({ id }: { id: string }) => words.every((word) => id.toLowerCase().includes(word));
  const [entries, workOf] = [await storedStandings(db, now), await openWork(db)];
  const ranks = new Map(
    entries.map(({ id, stored }): [string, Rank] => [id, { id, standing: stored, ...workOf(id) }]),
  );

  const reread =
    entries.length <= SMALL_FLEET ? entries.filter((entry) => !matches(entry)) : inDoubt(entries);
  for (const { id } of reread.slice(0, SMALL_FLEET)) {
    ranks.get(id)!.standing = await readStanding(db, id);
  }

  const matching = [...ranks.values()].filter(matches).sort(worstFirst);
  const pages = Math.max(Math.ceil(matching.length / PAGE_SIZE), 1);
  const page = Math.min(asked, pages);
  const shown = matching.slice((page - 1) * PAGE_SIZE, page * PAGE_SIZE).map(({ id }) => id);
  const rows: FleetView["rows"] = [];
  for (const row of await db.select().from(agents).where(inArray(agents.id, shown))) {
    const agent = await agentOverview(db, toAgent(row), now);
    ranks.get(agent.id)!.standing = standingOf(agent.hexagram);
    rows.push({ agent, metrics: await agentMetrics(db, agent.id, range, { points: SPARKLINE_POINTS }) });
  }
  rows.sort((a, b) => worstFirst(ranks.get(a.agent.id)!, ranks.get(b.agent.id)!));

  const byHealth = { degraded: 0, weak: 0, unread: 0, unknown: 0, healthy: 0 };
  for (const { hasIncident, standing } of ranks.values())
    byHealth[hasIncident ? "degraded" : (standing?.health ?? "unread")] += 1;
  const spend = await fleetSpend(db, range);
  return { rows, page, pages, matching: matching.length, total: ranks.size, byHealth, spend };
}

export const fleetView = workerQuery("fleetView", readFleetView);

export async function agentIds(db: Reader): Promise<string[]> {
  const rows = await db.select({ id: agents.id }).from(agents).orderBy(agents.id);
  return rows.map((row) => row.id);
}

export async function hasAgents(db: Reader): Promise<boolean> {
  return (await db.select({ id: agents.id }).from(agents).limit(1)).length > 0;
}
