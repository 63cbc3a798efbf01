import { connect, numbered } from "./client";
import { describePatch, type PatchSummary } from "./describe-patch";
import { findDuplicate } from "./find-duplicate";
import { inertLine } from "./inert-text";
import type { Repository } from "./repository";

/** GitHub has no way to refuse a second copy, so calls for one patch must not overlap. */
export async function fileIssue(
  repository: Repository,
  patch: PatchSummary,
): Promise<{ url: string; number: number; isDuplicate: boolean }> {
  const client = connect(repository);
  const title = inertLine(patch.title);
  const duplicate = await findDuplicate(client, patch.patchId, title);
  const issue =
    duplicate ??
    (await client.call({
      action: "file the issue",
      route: "POST /repos/{owner}/{repo}/issues",
      params: { title, body: describePatch(patch) },
      answer: numbered,
    }));
  return { url: issue.html_url, number: issue.number, isDuplicate: duplicate !== undefined };
}
