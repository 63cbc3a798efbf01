import { agents, type Reader } from "@/db";
import { findRow } from "@/db/find-row";
import { settingsSchema, type Settings } from "@/lib/agents/settings/settings";
import { Refusal } from "@/lib/platform/core/errors";

type AgentRow = typeof agents.$inferSelect;

export interface Agent extends AgentRow {
  settings: Settings;
}

export function toAgent(row: AgentRow): Agent {
  return { ...row, settings: settingsSchema.parse(row.settings) };
}

export async function getAgentRow(db: Reader, id: string): Promise<AgentRow> {
  const row = await findRow(db, agents, "id", id);
  if (!row)
    throw new Refusal("not_found", `There is no agent "${id}". One exists from its first trace or config.`);
  return row;
}

export async function getAgent(db: Reader, id: string): Promise<Agent> {
  return toAgent(await getAgentRow(db, id));
}

/** Runs of other versions say nothing about what the stable one needs. */
export function isOnStable(agent: Agent, run: { configVersion: number | null }): boolean {
  return (
    agent.stableVersion === null || run.configVersion === null || run.configVersion === agent.stableVersion
  );
}
