import { agentPath, type Connection } from "./connection.js";
import { errorText } from "./error-text.js";
import { stringifyJson } from "./json.js";
import { pause } from "./timing.js";
import type { Strategy, Trigger } from "./types.js";
import type { Warnings } from "./warnings.js";

interface StrategyPollerOptions {
  agentId: string;
  strategy: Strategy<unknown>;
  connection: Connection;
  warnings: Warnings;
  pollIntervalMs: number;
}

export async function pollTriggers(options: StrategyPollerOptions): Promise<void> {
  const { agentId, connection, warnings, pollIntervalMs } = options;
  let handledId: string | undefined;
  // Kept across polls, so that a failed request does not cost a second, perhaps paid, call to propose.
  let unsent: string | undefined;
  while (!connection.closed) {
    let reply = await connection.call({ method: "GET", path: agentPath(agentId, "trigger") });
    const trigger = reply.ok ? (reply.json.trigger as Trigger<unknown> | null | undefined) : undefined;
    if (trigger && trigger.id !== handledId && !connection.closed) {
      handledId = trigger.id;
      unsent = await patchFor(trigger, options);
    }
    if (trigger && unsent && !connection.closed) {
      reply = await connection.call({ method: "POST", path: "/patches", body: unsent });
      if (!reply.transient) unsent = undefined;
      if (!reply.transient && !reply.ok && reply.status !== 409) {
        warnings.warn("strategy", `The patch proposed for "${agentId}" was refused (${reply.problem}).`);
      }
    }
    await pause(Math.max(pollIntervalMs, reply.retryAfterMs));
  }
}

async function patchFor(
  trigger: Trigger<unknown>,
  { agentId, strategy, warnings }: StrategyPollerOptions,
): Promise<string | undefined> {
  const baseVersion = trigger.version;
  try {
    const proposal = await strategy.propose(trigger);
    if (!proposal) return undefined;
    const { title, rationale, risk, set, edits } = proposal;
    return stringifyJson({
      agentId,
      title,
      rationale,
      risk,
      set,
      edits,
      baseVersion,
      strategy: strategy.name,
    });
  } catch (error) {
    warnings.warn("strategy", `The strategy "${strategy.name}" failed: ${errorText(error)}`);
    return undefined;
  }
}
