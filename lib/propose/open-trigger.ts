import { z } from "zod";
import type { Reader } from "@/db";
import { jsonObject } from "@/lib/agents/configs/config";
import { getStableVersion } from "@/lib/agents/configs/versions";
import type { Agent } from "@/lib/agents/get-agent";
import { hexagramSchema, type Hexagram } from "@/lib/diagnose/hexagram/hexagram";
import { agentProfile } from "@/lib/diagnose/incidents/profile";
import { HOUR, isoTime } from "@/lib/platform/core/time";
import { latestEvent } from "@/lib/platform/events/list-events";
import { cooldownEnd } from "@/lib/release/patches/cooldown";
import { runningRollout } from "@/lib/release/patches/find-patches";

export const triggerSchema = z
  .object({
    id: z.string(),
    at: isoTime,
    agentId: z.string(),
    version: z.int(),
    config: jsonObject,
    failures: z.int(),
    hexagram: hexagramSchema,
  })
  .meta({ id: "Trigger" });

type Trigger = z.infer<typeof triggerSchema>;

/** Later than this, a trigger no longer describes the agent. */
const ANSWERABLE_FOR = HOUR;

/** The latest trigger, while a strategy that runs in the agent's own process may still answer it. */
export async function openTrigger(db: Reader, agent: Agent, now: number): Promise<Trigger | null> {
  const event = await latestEvent(db, agent.id, "trigger.fired");
  if (!event || now - Date.parse(event.at) > ANSWERABLE_FOR) return null;
  if (agent.stableVersion === null || event.data.version !== agent.stableVersion) return null;
  if (await runningRollout(db, agent.id)) return null;
  if ((await cooldownEnd(db, agent.id, "strategy", await agentProfile(db, agent, now), now)) !== null)
    return null;

  const { version, config } = await getStableVersion(db, agent);
  const { failures, hexagram } = event.data as unknown as { failures: number; hexagram: Hexagram };
  return { id: event.id, at: event.at, agentId: agent.id, version, config, failures, hexagram };
}
