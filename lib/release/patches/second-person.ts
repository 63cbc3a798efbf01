import { getAgent } from "@/lib/agents/get-agent";
import { isPerson } from "@/lib/platform/access/identity";
import type { Reader } from "@/db";
import type { Context, WriteContext } from "@/lib/platform/core/context";
import { Refusal } from "@/lib/platform/core/errors";
import { getPatchFacts } from "./find-patches";

/** Why this caller may not put the patch into use, or null if they may. */
export async function whyNotApprover(
  db: Reader,
  patchId: string,
  { identity, actor }: Pick<Context, "identity" | "actor">,
): Promise<string | null> {
  const { agentId, proposer, proposedBy, proposerIdentity } = await getPatchFacts(db, patchId);
  if (!(await getAgent(db, agentId)).settings.requireSecondPerson) return null;
  // A patch from before identities were stored has only its key's name, which may since be shown in quotes.
  const isOwn = proposerIdentity
    ? proposerIdentity === identity
    : proposer === "person" && (actor === proposedBy || actor === `key "${proposedBy}"`);
  if (isOwn)
    return "This agent requires a second person, and this patch is yours. A key counts as its maker.";
  if (isPerson(proposerIdentity) && !isPerson(identity))
    return "This agent requires a second person, and this key could be the proposer's. Sign in as yourself.";
  return null;
}

export async function requireSecondPerson(write: WriteContext, patchId: string): Promise<void> {
  const reason = await whyNotApprover(write.tx, patchId, write);
  if (reason) throw new Refusal("forbidden", reason);
}
