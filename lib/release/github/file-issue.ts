import type { Review } from "@/lib/release/patches/review";
import { connect, numbered, type Client } from "./client";
import { describePatch, marker, withReview, type PatchSummary } from "./describe-patch";
import { findDuplicate, issue, type Issue } from "./find-duplicate";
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
  if (duplicate && patch.review) await writeReview(client, duplicate, patch.patchId, patch.review);
  const filed =
    duplicate ??
    (await client.call({
      action: "file the issue",
      route: "POST /repos/{owner}/{repo}/issues",
      params: { title, body: describePatch(patch) },
      answer: numbered,
    }));
  return { url: filed.html_url, number: filed.number, isDuplicate: duplicate !== undefined };
}

/** For a review that came after its patch was filed. */
export async function addReview(
  repository: Repository,
  issueUrl: string,
  patchId: string,
  review: Review,
): Promise<void> {
  const client = connect(repository);
  const filed = await client.call({
    action: "read the issue",
    route: "GET /repos/{owner}/{repo}/issues/{number}",
    params: { number: issueUrl.split("/").at(-1) },
    answer: issue,
  });
  await writeReview(client, filed, patchId, review);
}

/** An issue that only shares the patch's title is someone else's, and is left alone. */
async function writeReview(client: Client, filed: Issue, patchId: string, review: Review): Promise<void> {
  if (!filed.body?.startsWith(marker(patchId))) return;
  const body = withReview(filed.body, review);
  if (body === filed.body) return;
  await client.call({
    action: "add the review to the issue",
    route: "PATCH /repos/{owner}/{repo}/issues/{number}",
    params: { number: filed.number, body },
    answer: numbered,
  });
}
