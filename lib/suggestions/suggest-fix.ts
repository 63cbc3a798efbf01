import type { Reader } from "@/db";
import { getAgent } from "@/lib/agents/get-agent";
import { applyChange } from "@/lib/configs/change";
import { getStableVersion } from "@/lib/configs/versions";
import type { WriteContext } from "@/lib/core/context";
import { Refusal } from "@/lib/core/errors";
import { requireModel } from "@/lib/integrations/integrations";
import { isRepeat } from "@/lib/patches/open-patch";
import { writeProposal } from "@/lib/patches/propose-patch";
import { askForEdits } from "@/lib/proposers/ask-for-edits";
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
