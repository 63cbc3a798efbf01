import { getAgent, type Agent } from "@/lib/agents/get-agent";
import type { WriteContext } from "@/lib/platform/core/context";
import { Refusal } from "@/lib/platform/core/errors";
import { appendEvent } from "@/lib/platform/events/append-event";
import { presentPatch, type Patch, type PatchRow } from "./patch";

export interface GateObstacle {
  reason: string;
  canOverride: boolean;
}

/** What stands between a patch and its approval. Code that no person wrote always needs the gate. */
export function gateObstacle(
  { gates, changesCode, proposer, baseVersion }: Patch,
  { settings }: Agent,
): GateObstacle | null {
  const isMachineCode = changesCode && proposer !== "person";
  const failed = gates.find((gate) => !gate.passed);
  if (baseVersion === null || !(settings.requireGate || isMachineCode) || (gates.length > 0 && !failed))
    return null;
  return {
    reason: `${isMachineCode ? "Rewritten code" : "This agent"} requires a passing eval gate, and ${failed ? `this patch ${failed.inconclusive ? "was inconclusive on" : "failed"} the suite "${failed.suite}"` : "none has been run on this patch"}.`,
    canOverride: !isMachineCode,
  };
}

export async function passGate(
  write: WriteContext,
  row: PatchRow,
  overrideReason?: string | null,
): Promise<void> {
  const obstacle = gateObstacle(presentPatch(row, null), await getAgent(write.tx, row.agentId));
  if (!obstacle) return;
  if (!obstacle.canOverride) throw new Refusal("conflict", obstacle.reason);
  if (!overrideReason)
    throw new Refusal("conflict", `${obstacle.reason} Run the gate, or give an overrideReason.`);
  await appendEvent(write, "gate.overridden", row.agentId, {
    summary: `Overrode the gate for "${row.title}". ${overrideReason}`,
    patchId: row.id,
    reason: overrideReason,
    obstacle: obstacle.reason,
  });
}
