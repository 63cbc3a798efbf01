import { getAgent } from "@/lib/agents/get-agent";
import { isProblemKey } from "@/lib/diagnose/diagnosis/problem";
import { getProblem } from "@/lib/diagnose/diagnosis/ranked-problems";
import { scoreExamples } from "@/lib/diagnose/diagnosis/score-problems";
import type { Context } from "@/lib/platform/core/context";
import { getPatchRow } from "@/lib/release/patches/find-patches";
import type { Patch } from "@/lib/release/patches/patch";
import { proposePatch, type PatchInput, type Proposer } from "@/lib/release/patches/propose-patch";
import { getIncident } from "@/lib/diagnose/incidents/find-incidents";
import { requireAgent } from "@/lib/platform/access/scope";
import { scopedReader } from "@/lib/platform/access/scoped-reader";
import { incidentToAnswer, linkIncident } from "./link-incident";

/** Takes a patch from outside, and ties it to the score or the incident that it answers. */
export async function submitPatch(context: Context, proposer: Proposer, given: PatchInput): Promise<Patch> {
  const [db, key] = [context.db.read, given.problemKey];
  const scope = context.scope ?? null;
  requireAgent(scope, given.agentId);
  if (scope && given.incidentId) await getIncident(scopedReader(db, scope), given.incidentId);
  let input = given;
  // Only a failure or a finding is counted run by run, and the guard compares a counted score anyway.
  if (key && !isProblemKey(key)) {
    const agent = await getAgent(db, given.agentId);
    const examples =
      (await scoreExamples(db, agent, key, context.now)) ??
      (await getProblem(db, agent, key, context.now)).traceIds;
    input = { ...given, problemKey: null, writtenFor: key, traceIds: given.traceIds ?? examples };
  }
  return proposePatch(context, proposer, input, async ({ tx }, patchId) => {
    const incident = input.strategy && (await incidentToAnswer(tx, input.agentId));
    if (incident && incident.id === (input.incidentId ?? incident.id))
      await linkIncident(tx, incident, await getPatchRow(tx, patchId));
  });
}
