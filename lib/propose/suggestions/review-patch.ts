import { and, eq } from "drizzle-orm";
import { patches, type Reader } from "@/db";
import { getAgent } from "@/lib/agents/get-agent";
import { getVersion } from "@/lib/agents/configs/versions";
import { transact, type Context, type WriteContext } from "@/lib/platform/core/context";
import { stringifyJson } from "@/lib/platform/core/json";
import { cut } from "@/lib/platform/core/text";
import { toIso } from "@/lib/platform/core/time";
import { appendEvent } from "@/lib/platform/events/append-event";
import { currentFiles } from "@/lib/release/github/current-files";
import { requireModel, requireRepository } from "@/lib/release/integrations";
import { enqueueJob } from "@/lib/platform/jobs/jobs";
import { askModel } from "@/lib/platform/models/ask-model";
import { cautionsFor } from "@/lib/release/patches/cautions";
import { getPatch, getPatchRow } from "@/lib/release/patches/find-patches";
import { partsOf } from "@/lib/release/patches/parts";
import { relatedPatches } from "@/lib/release/patches/related-patches";
import { argumentSchema, mediationSchema } from "@/lib/release/patches/review";

const COMMON =
  "You review a proposed change to an AI agent. Cite the operator's reference notes where they bear on it. Consider removing text as readily as adding it.";
const ROLES = {
  advocate: "You are the advocate. Make the strongest honest case for the change.",
  sceptic:
    "You are the sceptic. Say what it could break, where the evidence is thin, and what smaller change would do.",
  mediator:
    "You are the mediator. Weigh both arguments and give a verdict, with what else the change touches and what should stay.",
};

export function requestReview(context: Context, id: string): Promise<string> {
  return transact(context, async (write) => {
    const { agentId } = await getPatchRow(write.tx, id);
    await requireModel(write.tx);
    return enqueueJob(write, "review", agentId, id);
  });
}

/** Three passes of the model. Gives what to write once they are done. */
export async function reviewPatch(db: Reader, id: string): Promise<(write: WriteContext) => Promise<void>> {
  const [model, patch, { fingerprint }] = [
    await requireModel(db),
    await getPatch(db, id),
    await getPatchRow(db, id),
  ];
  const { agentId, title, rationale, rootCause, baseVersion, evidence } = patch;
  const agent = await getAgent(db, agentId);
  const trusted = `The operator's reference notes:\n${agent.settings.model.referenceNotes || "(none)"}`;
  const subject = {
    ...{ title, rationale, rootCause, problems: evidence.findings },
    edits: cut(stringifyJson(partsOf(patch)), 40_000),
    currentConfig:
      baseVersion && cut(stringifyJson((await getVersion(db, agentId, baseVersion)).config), 40_000),
    currentFiles:
      patch.files && (await currentFiles(await requireRepository(db, agent), patch.files, 40_000)),
    cautions: await cautionsFor(db, patch),
    relatedPatches: await relatedPatches(db, id),
  };
  const pass = (role: keyof typeof ROLES, said: object) => ({
    instructions: `${COMMON}\n${ROLES[role]}`,
    trusted,
    untrusted: { ...subject, ...said },
  });

  const { argument: advocate } = await askModel(model, { ...pass("advocate", {}), answer: argumentSchema });
  const { argument: sceptic } = await askModel(model, {
    ...pass("sceptic", { advocate }),
    answer: argumentSchema,
  });
  const mediation = await askModel(model, {
    ...pass("mediator", { advocate, sceptic }),
    answer: mediationSchema,
  });

  return async (write) => {
    const review = { ...mediation, advocate, sceptic, model: model.model, at: toIso(write.now) };
    // A patch that was narrowed meanwhile is no longer the one that was reviewed.
    const [updated] = await write.tx
      .update(patches)
      .set({ review })
      .where(and(eq(patches.id, id), eq(patches.fingerprint, fingerprint)))
      .returning({ issueUrl: patches.issueUrl });
    if (!updated) return;
    if (updated.issueUrl) await enqueueJob(write, "issue", agentId, id);
    await appendEvent(write, "patch.reviewed", agentId, {
      summary: `The model ${model.model} advises on "${title}": ${review.verdict.replace("_", " ")}.`,
      patchId: id,
      // Its arguments may quote runs.
      review: { verdict: review.verdict, model: review.model, at: review.at },
    });
  };
}
