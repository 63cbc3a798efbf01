import { agents, type Reader } from "@/db";
import { findRow } from "@/db/find-row";
import { Refusal } from "@/lib/platform/core/errors";
import { DAY } from "@/lib/platform/core/time";
import { recentRuns, type Run } from "@/lib/observe/traces/recent-runs";
import { HIGH_FROM_RUNS, profileFor, type Profile } from "@/lib/diagnose/incidents/profile";
import { settingsSchema, type Settings } from "@/lib/agents/settings/settings";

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

export async function agentProfile(db: Reader, agent: Agent, now: number): Promise<Profile> {
  const runs = await recentRuns(db, agent.id, { from: now - DAY, limit: HIGH_FROM_RUNS });
  return profileFor(runs.length, agent.settings);
}

/** Runs of other versions say nothing about what the stable one needs. */
export function isOnStable(agent: Agent, run: Run): boolean {
  return (
    agent.stableVersion === null || run.configVersion === null || run.configVersion === agent.stableVersion
  );
}
