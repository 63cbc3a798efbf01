import { z } from "zod";
import type { Reader } from "@/db";
import { applyChange, changeSchema, fingerprint, type Change } from "@/lib/agents/configs/change";
import { jsonObject, versionNumber } from "@/lib/agents/configs/config";
import { sameConfig } from "@/lib/agents/configs/diff";
import { checkChangedCode } from "@/lib/agents/configs/tool-source";
import { getStableVersion, type Version } from "@/lib/agents/configs/versions";
import { getAgent, type Agent } from "@/lib/agents/get-agent";
import { getProblemRecord, problemKey } from "@/lib/diagnose/diagnosis/problem-records";
import { agentProfile } from "@/lib/diagnose/incidents/profile";
import { CITED_TRACES } from "@/lib/observe/traces/horizon";
import { recentFailures } from "@/lib/observe/traces/recent-runs";
import { transact, type Context, type WriteContext } from "@/lib/platform/core/context";
import { parseOrRefuse, Refusal } from "@/lib/platform/core/errors";
import type { JsonObject } from "@/lib/platform/core/json";
import { clientId, requiredText } from "@/lib/platform/core/text";
import { DAY, toIso } from "@/lib/platform/core/time";
import { checkFileEdits } from "@/lib/release/github/check-edits";
import { fileEdit } from "@/lib/release/github/repository";
import { requireRepository } from "@/lib/release/integrations";
import { refuseForeignTraces } from "@/lib/observe/traces/foreign-traces";
import { outsideName } from "@/lib/platform/access/actors";
import { cooldownEnd } from "./cooldown";
import { countWaiting, getPatch } from "./find-patches";
import { isRepeat, openPatch, type NewPatch } from "./open-patch";
import { changeKind, risk, type Patch, type PatchRow } from "./patch";

const MAX_WAITING = 100;

export const patchInput = z
  .object({
    agentId: clientId,
    title: requiredText(200),
    rationale: requiredText(20_000),
    risk: risk.nullish(),
    rootCause: requiredText(5000).nullish(),
    changeKind: changeKind.nullish(),
    baseVersion: versionNumber.nullish().describe("By default, the stable version"),
    ...changeSchema.shape,
    files: z
      .array(fileEdit)
      .min(1)
      .max(20)
      .nullish()
      .describe("Edits to files in the agent's repository, in place of its config"),
    traceIds: z
      .array(clientId)
      .max(50)
      .nullish()
      .describe("Runs to cite. By default, the last day's latest failures"),
    occurrences: z.int().min(1).nullish().describe("How often the problem was seen"),
    incidentId: clientId.nullish(),
    problemKey: problemKey
      .nullish()
      .describe("The problem that it aims at. By default, the commonest failure among the cited runs"),
    strategy: requiredText(100)
      .nullish()
      .describe("Names the strategy that wrote this. Such a patch obeys the cooldown"),
    byAgent: z.boolean().nullish().describe("Says that an agent wrote this, whatever key sends it"),
    byModel: requiredText(200).nullish().describe("Names the model that wrote this"),
  })
  .refine(({ files, set, edits }) => !files || !(set || edits?.length), {
    path: ["files"],
    error: "cannot be combined with set or edits",
  });

export type PatchInput = z.output<typeof patchInput> & {
  /** The problem that it answers, where that is not one that a patch can aim at: a score, a tool, feedback. */
  writtenFor?: string;
};
type Content = Pick<NewPatch, "baseVersion" | "change" | "config" | "changesCode" | "fingerprint">;
export type Proposer = "agent" | "person" | "model";

/** What a change makes of a version. It must differ, stay within the limits, and hold only code that parses. */
export function changedConfig(base: Version, change: Change): { config: JsonObject; changesCode: boolean } {
  const { config } = parseOrRefuse(z.object({ config: jsonObject }), {
    config: applyChange(base.config, change),
  });
  if (sameConfig(config, base.config)) {
    throw new Refusal("invalid", `set, edits: the patch changes nothing in version ${base.version}`);
  }
  return { config, changesCode: checkChangedCode(base.config, config) };
}

/** `link` runs in the patch's transaction. */
export async function proposePatch(
  context: Context,
  proposer: Proposer,
  input: PatchInput,
  link?: (write: WriteContext, patchId: string) => Promise<void>,
): Promise<Patch> {
  const db = context.db.read;
  const agent = await getAgent(db, input.agentId);
  if (input.files) await checkFileEdits(await requireRepository(db, agent), input.files);
  // A large config takes long to change and check, and other writes would wait for that.
  const draft = await contentOf(db, agent, input);
  const id = await transact(context, async (write) => {
    const { id } = await writeProposal(write, proposer, input, draft);
    await link?.(write, id);
    return id;
  });
  return getPatch(db, id);
}

/** `draft` serves if its base is still the stable version. */
export async function writeProposal(
  write: WriteContext,
  proposer: Proposer,
  input: PatchInput,
  draft?: Content,
): Promise<PatchRow> {
  const { tx, now } = write;
  const { agentId, title, rationale, risk, rootCause, changeKind, strategy, problemKey: aimKey } = input;
  const agent = await getAgent(tx, agentId);
  await refuseForeignTraces(write, input.traceIds ?? []);
  const content = draft?.baseVersion === agent.stableVersion ? draft : await contentOf(tx, agent, input);
  if (strategy) await admitStrategy(write, agent, content.config);
  if ((await countWaiting(tx, agentId)) >= MAX_WAITING) {
    throw new Refusal(
      "conflict",
      `${MAX_WAITING} patches wait for this agent already. Approve or reject some first.`,
    );
  }

  const traceIds =
    input.traceIds ??
    (aimKey
      ? (await getProblemRecord(tx, agentId, aimKey)).traceIds
      : (await recentFailures(tx, agentId, now - DAY, CITED_TRACES)).map((run) => run.id));
  return openPatch(write, {
    ...{ agentId, title, rationale, risk, rootCause, changeKind, aimKey, ...content },
    proposer: strategy ? "strategy" : proposer,
    proposedBy: outsideName(strategy ?? input.byModel ?? "") || write.actor,
    proposerIdentity: write.identity,
    evidence: {
      traceIds,
      problemKey: input.writtenFor ?? aimKey ?? undefined,
      occurrences: input.occurrences ?? undefined,
      incidentId: input.incidentId ?? undefined,
    },
  });
}

async function contentOf(
  db: Reader,
  agent: Agent,
  { files, set, edits, baseVersion }: PatchInput,
): Promise<Content> {
  // With no config to result in, the edits themselves are what tells a repeat.
  if (files) return { baseVersion: null, change: { files }, config: { files } };
  const stable = await getStableVersion(db, agent);
  if (baseVersion && baseVersion !== stable.version) {
    throw new Refusal("conflict", `baseVersion: is ${baseVersion}, but version ${stable.version} is stable`);
  }
  const { config, changesCode } = changedConfig(stable, { set, edits });
  return {
    baseVersion: stable.version,
    change: { set, edits },
    config,
    changesCode,
    fingerprint: fingerprint(config),
  };
}

async function admitStrategy({ tx, now }: WriteContext, agent: Agent, config: JsonObject): Promise<void> {
  const end = await cooldownEnd(tx, agent.id, "strategy", await agentProfile(tx, agent, now), now);
  if (end !== null) throw new Refusal("conflict", `The agent is in cooldown until ${toIso(end)}.`);
  if (await isRepeat(tx, agent.id, config, now)) {
    throw new Refusal("conflict", "The same change is waiting, or was lately rejected or rolled back.");
  }
}
