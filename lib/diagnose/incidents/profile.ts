import { z } from "zod";
import type { Reader } from "@/db";
import type { Agent } from "@/lib/agents/get-agent";
import type { Settings } from "@/lib/agents/settings/settings";
import { countRecentRuns } from "@/lib/observe/traces/recent-runs";
import { DAY } from "@/lib/platform/core/time";

export const profileSchema = z.object({
  kind: z.enum(["high", "medium", "low", "critical", "manual"]),
  failureThreshold: z.int(),
  windowHours: z.number(),
  cooldownHours: z.number(),
});

export type Profile = z.infer<typeof profileSchema>;

const PROFILES = {
  high: { failureThreshold: 5, windowHours: 48, cooldownHours: 3 },
  medium: { failureThreshold: 3, windowHours: 24, cooldownHours: 6 },
  low: { failureThreshold: 2, windowHours: 72, cooldownHours: 12 },
  critical: { failureThreshold: 1, windowHours: 24, cooldownHours: 6 },
};

const HIGH_FROM_RUNS = 11;
const MEDIUM_FROM_RUNS = 3;

function profileFor(runsInLastDay: number, settings: Pick<Settings, "critical" | "profile">): Profile {
  const byTraffic =
    runsInLastDay >= HIGH_FROM_RUNS ? "high" : runsInLastDay >= MEDIUM_FROM_RUNS ? "medium" : "low";
  const kind = settings.critical ? "critical" : byTraffic;
  const isManual = Object.keys(settings.profile).length > 0;
  return { kind: isManual ? "manual" : kind, ...PROFILES[kind], ...settings.profile };
}

export async function agentProfile(db: Reader, agent: Agent, now: number): Promise<Profile> {
  return profileFor(await countRecentRuns(db, agent.id, now - DAY, HIGH_FROM_RUNS), agent.settings);
}
