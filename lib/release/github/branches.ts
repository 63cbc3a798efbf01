import { z } from "zod";
import { Refusal } from "@/lib/platform/core/errors";
import { objectId, type Client } from "./client";

export const gitObject = z.object({ sha: objectId });
export const gitRef = z.object({ object: gitObject });
const gitCommit = gitObject.extend({ message: z.string(), tree: gitObject, parents: z.array(gitObject) });

export type Commit = z.infer<typeof gitCommit>;

export async function baseBranch(client: Client): Promise<{ name: string; head: Commit }> {
  const { repository } = client;
  // Asked even when a branch is set, so that an unreachable repository is not reported as a missing branch.
  const { default_branch } = await client.call({
    action: `read ${repository.name}`,
    route: "GET /repos/{owner}/{repo}",
    answer: z.object({ default_branch: z.string().min(1) }),
  });
  const name = repository.branch ?? default_branch;
  const head = await branchHead(client, name);
  if (!head) throw new Refusal("conflict", `${repository.name} has no branch ${name}.`);
  return { name, head };
}

export async function branchHead(client: Client, branch: string): Promise<Commit | null> {
  const ref = await client.find({
    action: `read the branch ${branch}`,
    route: "GET /repos/{owner}/{repo}/git/ref/{ref}",
    params: { ref: `heads/${branch}` },
    answer: gitRef,
  });
  return ref && readCommit(client, ref.object.sha);
}

export function readCommit(client: Client, sha: string): Promise<Commit> {
  return client.call({
    action: "read a commit",
    route: "GET /repos/{owner}/{repo}/git/commits/{sha}",
    params: { sha },
    answer: gitCommit,
  });
}
