import { z } from "zod";
import { baseBranch } from "./branches";
import { connect, numbered, type Client } from "./client";
import { createOrFind } from "./create-or-find";
import { describePatch } from "./describe-patch";
import { inertLine } from "./inert-text";
import { pushBranch, type FilePatch } from "./push-branch";
import type { Repository } from "./repository";

type Pull = z.infer<typeof numbered>;

/** Safe to call again after any fault: it resumes from what GitHub already has. */
export async function openPullRequest(
  repository: Repository,
  patch: FilePatch,
): Promise<{ url: string; number: number }> {
  const client = connect(repository);
  const branch = `ratchet/${patch.patchId}`;
  const pull = (await findPull(client, branch)) ?? (await createPull(client, branch, patch));
  return { url: pull.html_url, number: pull.number };
}

/** A closed one counts: someone has already decided on it. */
async function findPull(client: Client, branch: string): Promise<Pull | null> {
  const [owner] = client.repository.name.split("/");
  const pulls = await client.call({
    action: `list the pull requests of ${client.repository.name}`,
    route: "GET /repos/{owner}/{repo}/pulls",
    params: { head: `${owner}:${branch}`, state: "all" },
    answer: z.array(numbered.extend({ head: z.object({ ref: z.string() }) })),
  });
  return pulls.find(({ head }) => head.ref === branch) ?? null;
}

async function createPull(client: Client, branch: string, patch: FilePatch): Promise<Pull> {
  const base = await baseBranch(client);
  const files = await pushBranch(client, branch, base.head, patch);
  return createOrFind(
    () =>
      client.call({
        action: "open the pull request",
        route: "POST /repos/{owner}/{repo}/pulls",
        params: {
          title: inertLine(patch.title),
          body: describePatch(patch, files),
          head: branch,
          base: base.name,
          draft: true,
        },
        answer: numbered,
      }),
    () => findPull(client, branch),
  );
}
