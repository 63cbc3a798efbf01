import type { Reader } from "@/db";
import { isOnStable, type Agent } from "@/lib/agents/get-agent";
import { earliestConfigs, getVersion } from "@/lib/agents/configs/versions";
import { observe } from "@/lib/diagnose/hexagram/agent-hexagram";
import type { Hexagram } from "@/lib/diagnose/hexagram/hexagram";
import { findKnobs } from "@/lib/diagnose/hexagram/knobs";
import { p90Of } from "@/lib/diagnose/hexagram/lines";
import { readHexagram, recentWindow } from "@/lib/diagnose/hexagram/read-hexagram";
import { buildRevert } from "./build-patch";
import type { Situation } from "./hexagram-strategy";

/** What a strategy goes by. With too few runs for a state, `situation` is null. */
export async function agentSituation(
  db: Reader,
  agent: Agent,
): Promise<{ hexagram: Hexagram; situation: Situation | null }> {
  const observed = await observe(db, agent);
  const runs = recentWindow(observed.runs.filter((run) => isOnStable(agent, run)));
  const hexagram = readHexagram({ ...observed, runs });
  if (hexagram.binary === null) return { hexagram, situation: null };

  const stable = agent.stableVersion === null ? null : await getVersion(db, agent.id, agent.stableVersion);
  const config = stable?.config ?? {};
  const situation = {
    hexagram: { ...hexagram, binary: hexagram.binary },
    config,
    previous: (stable && (await buildRevert(db, agent.id, stable)))?.config ?? null,
    knobs: findKnobs(config, await earliestConfigs(db, agent.id), agent.settings.knobs),
    isSlow: (p90Of(runs) ?? 0) > observed.latencyTarget.ms,
    mayExplore: agent.settings.hexagram.explore,
  };
  return { hexagram, situation };
}
