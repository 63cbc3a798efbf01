import { agents, type Reader } from "@/db";
import { toAgent } from "@/lib/agents/get-agent";
import { giveWay } from "@/lib/platform/core/give-way";
import type { Range } from "@/lib/platform/core/time";
import type { Health } from "@/lib/diagnose/hexagram/hexagram";
import { agentMetrics, type Metrics } from "@/lib/observe/metrics/agent-metrics";
import { fleetSpend } from "@/lib/observe/metrics/fleet-spend";
import { isOpen } from "@/lib/release/rollouts/rollback";
import { agentOverview, type AgentOverview } from "./agent-overview";

export const FLEET_PAGE = 25;
const SPARKLINE_POINTS = 30;

export interface FleetView {
  rows: { agent: AgentOverview; metrics: Metrics }[];
  byHealth: Record<Health, number>;
  total: number;
  /** Of all agents, whichever page they are on. */
  spend: Metrics["cost"];
}

const HEALTH_ORDER: Health[] = ["degraded", "weak", "unknown", "healthy"];

function worstFirst(a: AgentOverview, b: AgentOverview): number {
  const unconfirmed = ({ lastRollback }: AgentOverview) =>
    Number(lastRollback !== null && isOpen(lastRollback));
  const health = ({ hexagram }: AgentOverview) => HEALTH_ORDER.indexOf(hexagram.health);
  // Scores move with every run, so they are left out: rows would swap places under the pointer.
  const weakLines = ({ hexagram }: AgentOverview) =>
    hexagram.lines.filter((line) => line.state === "yin").length;
  return (
    unconfirmed(b) - unconfirmed(a) ||
    Math.sign(b.openIncidents.length) - Math.sign(a.openIncidents.length) ||
    health(a) - health(b) ||
    weakLines(b) - weakLines(a) ||
    b.patchesWaiting - a.patchesWaiting ||
    a.id.localeCompare(b.id)
  );
}

export async function fleetView(db: Reader, range: Range, page: number, now: number): Promise<FleetView> {
  const all: AgentOverview[] = [];
  for (const row of await db.select().from(agents)) {
    all.push(await agentOverview(db, toAgent(row), now));
    await giveWay();
  }
  const byHealth = { degraded: 0, weak: 0, unknown: 0, healthy: 0 };
  for (const { hexagram, openIncidents } of all)
    byHealth[openIncidents.length > 0 ? "degraded" : hexagram.health] += 1;

  const rows: FleetView["rows"] = [];
  for (const agent of all.sort(worstFirst).slice((page - 1) * FLEET_PAGE, page * FLEET_PAGE)) {
    rows.push({ agent, metrics: await agentMetrics(db, agent.id, range, { points: SPARKLINE_POINTS }) });
    await giveWay();
  }
  return { rows, byHealth, total: all.length, spend: await fleetSpend(db, range) };
}

export async function agentIds(db: Reader): Promise<string[]> {
  const rows = await db.select({ id: agents.id }).from(agents).orderBy(agents.id);
  return rows.map((row) => row.id);
}

export async function hasAgents(db: Reader): Promise<boolean> {
  return (await db.select({ id: agents.id }).from(agents).limit(1)).length > 0;
}
