import type { Reader } from "@/db";
import type { Agent } from "@/lib/agents/get-agent";
import { KNOB_NAMES } from "@/lib/agents/settings/knobs";
import { HEALTHY } from "@/lib/diagnose/hexagram/hexagram";
import { agentSituation } from "./agent-situation";
import { planFor } from "./hexagram-strategy";

export interface Advice {
  text: string;
  /** Why the strategy has no patch to offer, if it has none. */
  whyNoPatch: string | null;
}

/** What an operator can do by hand about an unhealthy agent. */
export async function agentAdvice(db: Reader, agent: Agent): Promise<Advice | null> {
  const { situation } = await agentSituation(db, agent);
  if (!situation || situation.hexagram.binary === HEALTHY) return null;
  const { policy, patch } = planFor(situation);
  const whyNoPatch =
    patch || policy.action === "record"
      ? null
      : agent.stableVersion === null
        ? "Ratchet can propose patches once this agent registers a config."
        : situation.knobs.length === 0
          ? `The config has none of the knobs ${KNOB_NAMES.join(", ")}. Map your own to them in the settings.`
          : "No knob that would help can be turned within its bounds.";
  return { text: policy.advice, whyNoPatch };
}
