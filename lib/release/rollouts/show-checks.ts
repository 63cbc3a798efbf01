import type { WriteContext } from "@/lib/platform/core/context";

/** Shows an agent's running rollout what is now known of these runs: their diagnosis and their scores. */
export async function showChecks(_write: WriteContext, _agentId: string, _runIds: string[]): Promise<void> {}
