import { eq } from "drizzle-orm";
import { patches, type Reader } from "@/db";
import { getAgent } from "@/lib/agents/get-agent";
import { transact, type Context, type WriteContext } from "@/lib/platform/core/context";
import { plural } from "@/lib/platform/core/format";
import { stringifyJson } from "@/lib/platform/core/json";
import { patchPath } from "@/lib/platform/core/paths";
import { appendEvent } from "@/lib/platform/events/append-event";
import { fileIssue } from "@/lib/release/github/file-issue";
import { openPullRequest } from "@/lib/release/github/open-pull-request";
import { requireRepository } from "@/lib/release/integrations";
import { enqueueJob } from "@/lib/platform/jobs/jobs";
import { closePatch } from "./close-patch";
import { getPatch } from "./find-patches";
import { partsOf } from "./parts";
import type { Patch } from "./patch";

async function forGithub(db: Reader, patch: Patch, publicUrl: string) {
  const { id, title, rationale, rootCause, evidence } = patch;
  const lines = [
    ...(rootCause ? [`Root cause: ${rootCause}`] : []),
    ...(evidence.findings ?? []).map((finding) => `${finding.title} (${plural(finding.runs, "run")})`),
    ...evidence.traceIds.map((traceId) => `Trace ${traceId}`),
  ];
  const repository = await requireRepository(db, await getAgent(db, patch.agentId));
  return {
    repository,
    content: { patchId: id, title, rationale, evidence: lines, link: publicUrl + patchPath(id) },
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

export async function filePatch(
  db: Reader,
  id: string,
  publicUrl: string,
): Promise<(write: WriteContext) => Promise<void>> {
  const patch = await getPatch(db, id);
  const { repository, content } = await forGithub(db, patch, publicUrl);
  const edits = partsOf(patch).map(
    ({ path, before, after }) =>
      `Change ${path}${before ? ` from ${stringifyJson(before)}` : ""} to ${stringifyJson(after)}`,
  );
  const { url, number, isDuplicate } = await fileIssue(repository, {
    ...content,
    evidence: [...edits, ...content.evidence],
  });
  return async (write) => {
    await write.tx.update(patches).set({ issueUrl: url }).where(eq(patches.id, id));
    const summary = isDuplicate
      ? `"${patch.title}" is issue ${number} in ${repository.name} already.`
      : `Filed "${patch.title}" as issue ${number} in ${repository.name}.`;
    await appendEvent(write, "patch.filed", patch.agentId, { summary, patchId: id, url });
  };
}
