import { isDeepStrictEqual } from "node:util";
import { eq } from "drizzle-orm";
import { patches, type Reader } from "@/db";
import { getAgent } from "@/lib/agents/get-agent";
import { transact, type Context, type WriteContext } from "@/lib/platform/core/context";
import { Refusal } from "@/lib/platform/core/errors";
import { plural } from "@/lib/platform/core/format";
import { stringifyJson } from "@/lib/platform/core/json";
import { patchPath } from "@/lib/platform/core/paths";
import { appendEvent } from "@/lib/platform/events/append-event";
import { addReview, fileIssue } from "@/lib/release/github/file-issue";
import { openPullRequest } from "@/lib/release/github/open-pull-request";
import { requireRepository } from "@/lib/release/integrations";
import { enqueueJob } from "@/lib/platform/jobs/jobs";
import { closePatch } from "./close-patch";
import { getPatch } from "./find-patches";
import { partsOf } from "./parts";
import type { Patch } from "./patch";

async function forGithub(db: Reader, patch: Patch, publicUrl: string) {
  const { id, title, rationale, rootCause, evidence, review } = patch;
  const lines = [
    ...(rootCause ? [`Root cause: ${rootCause}`] : []),
    ...(evidence.findings ?? []).map((finding) => `${finding.title} (${plural(finding.runs, "run")})`),
    ...evidence.traceIds.map((traceId) => `Trace ${traceId}`),
  ];
  const repository = await requireRepository(db, await getAgent(db, patch.agentId));
  return {
    repository,
    content: { patchId: id, title, rationale, evidence: lines, review, link: publicUrl + patchPath(id) },
  };
}

/** Gives what to write once GitHub has answered. */
export async function deliverPatch(
  db: Reader,
  id: string,
  publicUrl: string,
): Promise<(write: WriteContext) => Promise<void>> {
  const patch = await getPatch(db, id);
  const { repository, content } = await forGithub(db, patch, publicUrl);
  const { url, number } = await openPullRequest(repository, { ...content, edits: patch.files! });
  return async (write) => {
    await write.tx.update(patches).set({ pullRequestUrl: url }).where(eq(patches.id, id));
    await closePatch(
      write,
      patch,
      "delivered",
      `It is draft pull request ${number} in ${repository.name}. No guard watches it.`,
      { url },
    );
  };
}

/** The patch waits again, so that it can be approved once the cause is mended, or rejected. */
export async function failDelivery(write: WriteContext, id: string, error: string): Promise<void> {
  const { agentId, title } = await getPatch(write.tx, id);
  await write.tx.update(patches).set({ status: "proposed" }).where(eq(patches.id, id));
  await appendEvent(write, "delivery.failed", agentId, {
    summary: `No pull request was opened for "${title}". ${error}`,
    patchId: id,
  });
}

/** Gives the job's id, or null if the patch is filed already. */
export function requestIssue(context: Context, id: string): Promise<string | null> {
  return transact(context, async (write) => {
    const { agentId, issueUrl } = await getPatch(write.tx, id);
    await requireRepository(write.tx, await getAgent(write.tx, agentId));
    return issueUrl ? null : enqueueJob(write, "issue", agentId, id);
  });
}

/** Files the patch or, if it is filed already, brings the review in its issue up to date. */
export async function filePatch(
  db: Reader,
  id: string,
  publicUrl: string,
): Promise<(write: WriteContext) => Promise<void>> {
  const patch = await getPatch(db, id);
  const { repository, content } = await forGithub(db, patch, publicUrl);
  if (patch.issueUrl) {
    if (patch.review) await addReview(repository, patch.issueUrl, id, patch.review);
    return ({ tx }) => requireSameReview(tx, patch);
  }
  const edits = partsOf(patch).map(({ path, before, after }) =>
    patch.files && !before
      ? `Add ${path} with ${stringifyJson(after)}`
      : `Change ${path}${before ? ` from ${stringifyJson(before)}` : ""} to ${stringifyJson(after)}`,
  );
  const { url, number, isDuplicate } = await fileIssue(repository, {
    ...content,
    evidence: [...edits, ...content.evidence],
  });
  return async (write) => {
    await requireSameReview(write.tx, patch);
    await write.tx.update(patches).set({ issueUrl: url }).where(eq(patches.id, id));
    const summary = isDuplicate
      ? `"${patch.title}" is issue ${number} in ${repository.name} already.`
      : `Filed "${patch.title}" as issue ${number} in ${repository.name}.`;
    await appendEvent(write, "patch.filed", patch.agentId, { summary, patchId: id, url });
  };
}

/** A review that ends while this job runs cannot queue another like it, so this one goes round again. */
async function requireSameReview(db: Reader, sent: Patch): Promise<void> {
  if (!isDeepStrictEqual((await getPatch(db, sent.id)).review, sent.review))
    throw new Refusal("unavailable", "The review changed while the issue was written.");
}
