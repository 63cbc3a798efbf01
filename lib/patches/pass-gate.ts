import { getAgent, type Agent } from "@/lib/agents/get-agent";
import type { WriteContext } from "@/lib/core/context";
import { Refusal } from "@/lib/core/errors";
import { appendEvent } from "@/lib/events/append-event";
import { presentPatch, type Patch, type PatchRow } from "./patch";

/** Why a patch cannot be approved without an override, or null if it can. */
export function gateObstacle({ gates }: Patch, { settings }: Agent): string | null {
  if (!settings.requireGate) return null;
  if (gates.length === 0)
    return "This agent requires a passing eval gate, and none has been run on this patch.";
  const failed = gates.find((gate) => !gate.passed);
  return failed
    ? `This agent requires a passing eval gate, and this patch failed the suite "${failed.suite}".`
    : null;
}

export async function passGate(
  write: WriteContext,
  row: PatchRow,
  overrideReason?: string | null,
): Promise<void> {
  const obstacle = gateObstacle(presentPatch(row, null), await getAgent(write.tx, row.agentId));
  if (!obstacle) return;
  if (!overrideReason) throw new Refusal("conflict", `${obstacle} Run the gate, or give an overrideReason.`);
  await appendEvent(write, "gate.overridden", row.agentId, {
    summary: `Overrode the gate for "${row.title}". ${overrideReason}`,
    patchId: row.id,
    reason: overrideReason,
    obstacle,
  });
}
