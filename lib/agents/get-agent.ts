import { LRUCache } from "lru-cache";
import type { z } from "zod";
import { agents, type Reader } from "@/db";
import { findRow } from "@/db/find-row";
import { settingsSchema, type Settings } from "@/lib/agents/settings/settings";
import { Refusal } from "@/lib/platform/core/errors";
import { mergePatch, parseJson, stringifyJson, type JsonObject } from "@/lib/platform/core/json";

type AgentRow = typeof agents.$inferSelect;

export interface Agent extends AgentRow {
  settings: Settings;
  /** Settings that Ratchet learns from the agent's runs, since no operator has set them. */
  learns: { latencyTarget: boolean; successMargin: boolean };
}

const parsedSettings = new LRUCache<string, Settings>({
  maxSize: 256 * 1024,
  sizeCalculation: (_, text) => text.length + 1024,
  memoMethod: (text) => settingsSchema.parse(parseJson(text)),
});

/** Most agents of a fleet have the same settings, and every batch needs them. So they share one object. */
export const readSettings = (chosen: unknown): Settings => parsedSettings.memo(stringifyJson(chosen));

export function toAgent(row: AgentRow): Agent {
  const chosen = row.settings as z.input<typeof settingsSchema>;
  return {
    ...row,
    settings: readSettings(chosen),
    learns: {
      latencyTarget: chosen.latencyTargetMs === undefined,
      successMargin: chosen.guard?.successMargin === undefined,
    },
  };
}

/** The settings without those that are learned, whose default numbers are not in use. */
export function fixedSettings({ settings, learns }: Agent): JsonObject {
  return mergePatch(settings as JsonObject, {
    ...(learns.latencyTarget && { latencyTargetMs: null }),
    ...(learns.successMargin && { guard: { successMargin: null } }),
  }) as JsonObject;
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
