import type { Reader } from "@/db";
import { isOnStable, type Agent } from "@/lib/agents/get-agent";
import { earliestConfigs, getVersion } from "@/lib/agents/configs/versions";
import { observe } from "@/lib/diagnose/hexagram/agent-hexagram";
import { findKnobs } from "@/lib/diagnose/hexagram/knobs";
import { p90Of } from "@/lib/diagnose/hexagram/lines";
import { readHexagram, recentWindow } from "@/lib/diagnose/hexagram/read-hexagram";
import { buildRevert } from "./build-patch";
import type { Situation } from "./hexagram-strategy";

/** What a strategy goes by, or null with too few runs for a state. */
export async function agentSituation(db: Reader, agent: Agent): Promise<Situation | null> {
  const observed = await observe(db, agent);
  const runs = recentWindow(observed.runs.filter((run) => isOnStable(agent, run)));
  const hexagram = readHexagram({ ...observed, runs });
  if (hexagram.binary === null) return null;

  const stable = agent.stableVersion === null ? null : await getVersion(db, agent.id, agent.stableVersion);
  const config = stable?.config ?? {};
  return {
    hexagram: { ...hexagram, binary: hexagram.binary },
    config,
    previous: (stable && (await buildRevert(db, agent.id, stable)))?.config ?? null,
    knobs: findKnobs(config, await earliestConfigs(db, agent.id), agent.settings.knobs),
    isSlow: (p90Of(runs) ?? 0) > observed.latencyTarget.ms,
    mayExplore: agent.settings.hexagram.explore,
  };
}
