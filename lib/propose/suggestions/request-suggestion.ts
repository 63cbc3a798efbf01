import { z } from "zod";
import { agents } from "@/db";
import { getAgent, toAgent, type Agent } from "@/lib/agents/get-agent";
import { getStableVersion } from "@/lib/agents/configs/versions";
import { transact, type Context, type WriteContext } from "@/lib/platform/core/context";
import { Refusal } from "@/lib/platform/core/errors";
import { DAY } from "@/lib/platform/core/time";
import { problemKey } from "@/lib/diagnose/diagnosis/problem-records";
import { readCounters } from "@/lib/diagnose/diagnosis/read-counters";
import { scorecards } from "@/lib/diagnose/diagnosis/scorecards";
import { workerQuery } from "@/lib/platform/core/workers";
import { getIntegration, requireModel } from "@/lib/release/integrations";
import { enqueueJob, latestJobs } from "@/lib/platform/jobs/jobs";
import { runningRollout } from "@/lib/release/patches/find-patches";
import { tryEach } from "@/lib/platform/jobs/failures";

export const TRIGGER_SUBJECT = "trigger";
const ASK_AGAIN_AFTER = DAY;

export const suggestionInput = z.object({
  subject: problemKey.min(1).describe("A problem's key, or \"incident:\" and an incident's id"),
});

export function requestSuggestion(context: Context, agentId: string, subject: string): Promise<string> {
  return transact(context, async (write) => {
    const agent = await getAgent(write.tx, agentId);
    await requireModel(write.tx);
    await getStableVersion(write.tx, agent);
    if (agent.settings.model.editablePaths.length === 0) {
      throw new Refusal(
        "conflict",
        "Choose the paths that a model may edit first, in this agent's settings.",
      );
    }
    return enqueueJob(write, "suggest", agentId, subject);
  });
}

const asksByItself = ({ stableVersion, settings: { model } }: Agent): boolean =>
  model.automatic && model.editablePaths.length > 0 && stableVersion !== null;

/** At most once a day for each subject, which bounds what it can spend. */
export async function suggestByItself(write: WriteContext, agent: Agent, subject: string): Promise<void> {
  if (!asksByItself(agent) || !(await getIntegration(write.tx, "model"))) return;
  // Whoever sent the run that set this off did not ask for it.
  await enqueueJob({ ...write, identity: null }, "suggest", agent.id, subject, write.now - ASK_AGAIN_AFTER);
}

export const worstTool = workerQuery("worstTool", async (db, agentId: string, version: number, now: number) =>
  scorecards(await readCounters(db, agentId, { from: now - DAY, to: now + 1 }, { version }), []).at(0),
);

/** Asks for a rewrite of each agent's worst tool, if that needs one on the stable version. */
export async function suggestRewrites(context: Context): Promise<void> {
  const [db, { now }] = [context.db.read, context];
  const rows = (await getIntegration(db, "model")) ? await db.select().from(agents) : [];
  await tryEach(context, "rewrites", rows, async (row) => {
    const agent = toAgent(row);
    if (!asksByItself(agent) || (await runningRollout(db, agent.id))) return;
    const worst = await worstTool(db, agent.id, agent.stableVersion!, now);
    if (!worst?.needsRewrite) return;
    const subject = `tool:${worst.name}`;
    if ((await latestJobs(db, agent.id, subject)).some((job) => job.createdAt >= now - ASK_AGAIN_AFTER))
      return;
    await transact(context, (write) => suggestByItself(write, agent, subject));
  });
}
