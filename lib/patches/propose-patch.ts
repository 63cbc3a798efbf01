import { z } from "zod";
import { agentProfile, getAgent, type Agent } from "@/lib/agents/get-agent";
import { applyChange, changeSchema, fingerprint } from "@/lib/configs/change";
import { jsonObject, versionNumber } from "@/lib/configs/config";
import { getStableVersion } from "@/lib/configs/versions";
import { transact, type Context, type WriteContext } from "@/lib/core/context";
import { parseOrRefuse, Refusal } from "@/lib/core/errors";
import type { JsonObject } from "@/lib/core/json";
import { clientId, requiredText } from "@/lib/core/text";
import { DAY, toIso } from "@/lib/core/time";
import { getProblemRecord, problemKey } from "@/lib/diagnosis/problem-records";
import { recentFailures } from "@/lib/traces/recent-runs";
import { cooldownEnd } from "./cooldown";
import { countWaiting, getPatch } from "./find-patches";
import { isRepeat, openPatch } from "./open-patch";
import { risk, type Patch } from "./patch";

const MAX_WAITING = 100;
export const CITED_TRACES = 10;

export const patchInput = z.object({
  agentId: clientId,
  title: requiredText(200),
  rationale: requiredText(20_000),
  risk: risk.nullish(),
  baseVersion: versionNumber.nullish().describe("By default, the stable version"),
  ...changeSchema.shape,
  traceIds: z
    .array(clientId)
    .max(50)
    .nullish()
    .describe("Runs to cite. By default, the last day's latest failures"),
  problemKey: problemKey
    .nullish()
    .describe("The problem that it aims at. By default, the commonest failure among the cited runs"),
  strategy: requiredText(100)
    .nullish()
    .describe("Names the strategy that wrote this. Such a patch obeys the cooldown"),
});

export function proposePatch(
  context: Context,
  proposer: "agent" | "person",
  {
    agentId,
    title,
    rationale,
    risk,
    baseVersion,
    set,
    edits,
    traceIds,
    problemKey: aimKey,
    strategy,
  }: z.infer<typeof patchInput>,
): Promise<Patch> {
  return transact(context, async (write) => {
    const { tx, now } = write;
    const agent = await getAgent(tx, agentId);
    const stable = await getStableVersion(tx, agent);
    if (baseVersion && baseVersion !== stable.version) {
      throw new Refusal(
        "conflict",
        `baseVersion: is ${baseVersion}, but version ${stable.version} is stable`,
      );
    }
    const { config } = parseOrRefuse(z.object({ config: jsonObject }), {
      config: applyChange(stable.config, { set, edits }),
    });
    if (fingerprint(config) === fingerprint(stable.config)) {
      throw new Refusal("invalid", `set, edits: the patch changes nothing in version ${stable.version}`);
    }
    if (strategy) await admitStrategy(write, agent, config);
    if ((await countWaiting(tx, agentId)) >= MAX_WAITING) {
      throw new Refusal(
        "conflict",
        `${MAX_WAITING} patches wait for this agent already. Approve or reject some first.`,
      );
    }

    const aimedAt = aimKey ? await getProblemRecord(tx, agentId, aimKey) : null;
    const failures = await recentFailures(tx, agentId, now - DAY, CITED_TRACES);
    const patch = await openPatch(write, {
      ...{ agentId, title, rationale, risk, config },
      proposer: strategy ? "strategy" : proposer,
      proposedBy: strategy ?? context.actor,
      baseVersion: stable.version,
      change: { set, edits },
      aimKey,
      evidence: { traceIds: traceIds ?? aimedAt?.traceIds ?? failures.map((run) => run.id) },
    });
    return getPatch(tx, patch.id);
  });
}

async function admitStrategy({ tx, now }: WriteContext, agent: Agent, config: JsonObject): Promise<void> {
  const end = await cooldownEnd(tx, agent.id, "strategy", await agentProfile(tx, agent, now), now);
  if (end !== null) throw new Refusal("conflict", `The agent is in cooldown until ${toIso(end)}.`);
  if (await isRepeat(tx, agent.id, config, now)) {
    throw new Refusal("conflict", "The same change is waiting, or was lately rejected or rolled back.");
  }
}
