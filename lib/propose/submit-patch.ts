import { getAgent } from "@/lib/agents/get-agent";
import { scoreExamples } from "@/lib/diagnose/diagnosis/score-problems";
import type { Context } from "@/lib/platform/core/context";
import { getPatchRow } from "@/lib/release/patches/find-patches";
import type { Patch } from "@/lib/release/patches/patch";
import { proposePatch, type PatchInput, type Proposer } from "@/lib/release/patches/propose-patch";
import { incidentToAnswer, linkIncident } from "./link-incident";

/** Takes a patch from outside, and ties it to the score or the incident that it answers. */
export async function submitPatch(context: Context, proposer: Proposer, given: PatchInput): Promise<Patch> {
  const db = context.db.read;
  const examples =
    given.problemKey &&
    (await scoreExamples(db, await getAgent(db, given.agentId), given.problemKey, context.now));
  // The guard compares a counted score anyway, so the patch needs no aim.
  const input = examples ? { ...given, problemKey: null, traceIds: given.traceIds ?? examples } : given;
  return proposePatch(context, proposer, input, async ({ tx }, patchId) => {
    const incident = input.strategy && (await incidentToAnswer(tx, input.agentId));
    if (incident && incident.id === (input.incidentId ?? incident.id))
      await linkIncident(tx, incident, await getPatchRow(tx, patchId));
  });
}
