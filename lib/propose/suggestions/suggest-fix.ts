import type { Reader } from "@/db";
import { getAgent } from "@/lib/agents/get-agent";
import { applyChange } from "@/lib/agents/configs/change";
import { getStableVersion } from "@/lib/agents/configs/versions";
import { erasedAmong, nameOfRun } from "@/lib/observe/traces/tombstones";
import type { WriteContext } from "@/lib/platform/core/context";
import { Refusal } from "@/lib/platform/core/errors";
import { requireModel } from "@/lib/release/integrations";
import { isRepeat } from "@/lib/release/patches/open-patch";
import { writeProposal } from "@/lib/release/patches/propose-patch";
import { askForEdits } from "./ask-for-edits";
import { gatherEvidence } from "./gather-evidence";

/** Asks the model, and gives what to write once it has answered: an ordinary patch, which waits for a person. */
export async function suggestFix(
  db: Reader,
  agentId: string,
  subject: string,
  now: number,
): Promise<(write: WriteContext) => Promise<void>> {
  const [agent, model] = [await getAgent(db, agentId), await requireModel(db)];
  const { version: baseVersion, config } = await getStableVersion(db, agent);
  const { evidence, ...cited } = await gatherEvidence(db, agent, subject, now);
  const goal = subject.startsWith("tool:")
    ? "Mend the tool named in problemToCure. If its source is among the texts, rewrite that."
    : "Cure problemToCure.";
  const suggestion = await askForEdits(model, {
    config,
    editablePaths: agent.settings.model.editablePaths,
    goal,
    evidence,
  });

  return async (write) => {
    if ((await erasedAmong(write.tx, cited.traceIds.map(nameOfRun))).size > 0)
      throw new Refusal("conflict", "A run that the model read has been erased since. Ask again.");
    if (await isRepeat(write.tx, agentId, applyChange(config, suggestion), write.now)) {
      throw new Refusal(
        "conflict",
        "The model suggested a change that is waiting already, or was lately rejected or rolled back.",
      );
    }
    await writeProposal(write, "model", {
      ...suggestion,
      ...cited,
      agentId,
      baseVersion,
      byModel: model.model,
    });
  };
}
