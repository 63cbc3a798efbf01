import { Refusal } from "@/lib/platform/core/errors";
import { branchHead, gitObject, gitRef, readCommit, type Commit } from "./branches";
import type { Client } from "./client";
import { createOrFind } from "./create-or-find";
import type { PatchSummary } from "./describe-patch";
import { editedFiles, type EditedFile } from "./edited-files";
import { inertLine } from "./inert-text";
import type { FileEdit } from "./repository";

export type FilePatch = PatchSummary & { edits: FileEdit[] };

/**
 * Gives the patch a branch of one commit, unless an earlier attempt did. The ref is made last and never
 * moved, so a branch that exists is complete.
 */
export async function pushBranch(
  client: Client,
  branch: string,
  base: Commit,
  patch: FilePatch,
): Promise<EditedFile[]> {
  const trailer = `Ratchet-Patch: ${patch.patchId}`;

  async function pushedBefore(): Promise<EditedFile[] | null> {
    const head = await branchHead(client, branch);
    if (!head) return null;
    const [parent] = head.parents;
    if (!parent || !head.message.split("\n").includes(trailer)) {
      throw new Refusal(
        "conflict",
        `The branch ${branch} has a commit that Ratchet did not make. Delete the branch, or open its pull request yourself.`,
      );
    }
    // The base may have moved since, and the diff must be that of the commit.
    return editedFiles(client, await readCommit(client, parent.sha), patch.edits);
  }

  const earlier = await pushedBefore();
  if (earlier) return earlier;

  const files = await editedFiles(client, base, patch.edits);
  const tree = await client.call({
    action: "write the files",
    route: "POST /repos/{owner}/{repo}/git/trees",
    params: {
      base_tree: base.tree.sha,
      tree: files.map(({ path, mode, after }) => ({ path, mode, type: "blob", content: after })),
    },
    answer: gitObject,
  });
  const commit = await client.call({
    action: "make the commit",
    route: "POST /repos/{owner}/{repo}/git/commits",
    params: { message: `${inertLine(patch.title)}\n\n${trailer}`, tree: tree.sha, parents: [base.sha] },
    answer: gitObject,
  });
  return createOrFind(async () => {
    await client.call({
      action: `create the branch ${branch}`,
      route: "POST /repos/{owner}/{repo}/git/refs",
      params: { ref: `refs/heads/${branch}`, sha: commit.sha },
      answer: gitRef,
    });
    return files;
  }, pushedBefore);
}
