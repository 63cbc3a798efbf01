import type { Reader } from "@/db";
import { isOnStable, type Agent } from "@/lib/agents/get-agent";
import { earliestConfigs, getVersion } from "@/lib/agents/configs/versions";
import { observe } from "@/lib/diagnose/hexagram/agent-hexagram";
import type { Hexagram } from "@/lib/diagnose/hexagram/hexagram";
import { findKnobs } from "@/lib/diagnose/hexagram/knobs";
import { p90Of, type Observations } from "@/lib/diagnose/hexagram/lines";
import { readHexagram, recentWindow } from "@/lib/diagnose/hexagram/read-hexagram";
import type { Situation } from "./hexagram-strategy";

type Choices = Pick<Situation, "config" | "previous" | "knobs">;

/** What a strategy goes by. With too few runs for a state, `situation` is null. */
export interface Reading {
  hexagram: Hexagram;
  situation: Situation | null;
}

/** What a strategy could change. */
export async function agentChoices(db: Reader, { id, stableVersion, settings }: Agent): Promise<Choices> {
  const stable = stableVersion === null ? null : await getVersion(db, id, stableVersion);
  const config = stable?.config ?? {};
  const [base, earliest] = await Promise.all([
    stable?.baseVersion == null ? null : getVersion(db, id, stable.baseVersion),
    findKnobs(config, [], settings.knobs).length > 0 ? earliestConfigs(db, id) : null,
  ]);
  return {
    config,
    previous: base?.config ?? null,
    knobs: earliest ? findKnobs(config, earliest, settings.knobs) : [],
  };
}

export function readSituation(agent: Agent, observed: Observations, choices: Choices): Reading {
  const runs = recentWindow(observed.runs.filter((run) => isOnStable(agent, run)));
  const hexagram = readHexagram({ ...observed, runs });
  if (hexagram.binary === null) return { hexagram, situation: null };
  const situation = {
    ...choices,
    hexagram: { ...hexagram, binary: hexagram.binary },
    isSlow: (p90Of(runs) ?? 0) > observed.latencyTarget.ms,
    mayExplore: agent.settings.hexagram.explore,
  };
  return { hexagram, situation };
}

export async function agentSituation(db: Reader, agent: Agent): Promise<Reading> {
  return readSituation(agent, ...(await Promise.all([observe(db, agent), agentChoices(db, agent)])));
}
