import { eq } from "drizzle-orm";
import { agents } from "@/db";
import { transact, type Context, type WriteContext } from "@/lib/platform/core/context";
import { fixedSettings, getAgentRow, toAgent } from "@/lib/agents/get-agent";
import { markScoresDue } from "@/lib/agents/mark-scores-due";
import { requireAdmin } from "@/lib/platform/access/identity";
import { parseOrRefuse, Refusal } from "@/lib/platform/core/errors";
import { mergePatch, mergePatchBetween, type JsonObject } from "@/lib/platform/core/json";
import { appendEvent } from "@/lib/platform/events/append-event";
import { settingsSchema, type Settings } from "./settings";

/** `patch` is a merge patch, in which null returns a setting to its default. */
export function updateSettings(context: Context, agentId: string, patch: JsonObject): Promise<Settings> {
  return transact(context, (write) => changeSettings(write, agentId, patch));
}

export async function changeSettings(
  write: WriteContext,
  agentId: string,
  patch: JsonObject,
): Promise<Settings> {
  const row = await getAgentRow(write.tx, agentId);
  const chosen = mergePatch(row.settings as JsonObject, patch);
  const settings = parseOrRefuse(settingsSchema, chosen);
  // One GitHub token serves all agents, so whoever names a repository can read any that the token can.
  if (
    write.scope &&
    settings.repository.name &&
    settings.repository.name !== toAgent(row).settings.repository.name
  )
    throw new Refusal("forbidden", "repository.name: only an operator of all agents can name a repository");
  if (toAgent(row).settings.requireSecondPerson && !settings.requireSecondPerson)
    requireAdmin(write, "turn off the rule of a second person");
  await write.tx.update(agents).set({ settings: chosen }).where(eq(agents.id, agentId));

  const before = fixedSettings(toAgent(row));
  const after = fixedSettings(toAgent({ ...row, settings: chosen }));
  const changed = mergePatchBetween(before, after);
  if ("scores" in changed) await markScoresDue(write, agentId);
  if (Object.keys(changed).length > 0) {
    await appendEvent(write, "settings.changed", agentId, {
      summary: `Changed the settings: ${Object.keys(changed).join(", ")}.`,
      before: mergePatchBetween(after, before),
      after: changed,
    });
  }
  return settings;
}
