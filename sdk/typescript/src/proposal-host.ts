import type { Connection, Reply } from "./connection.js";
import { errorText } from "./error-text.js";
import type { PatchStatus, ProposalOptions } from "./proposal-types.js";
import type { Warnings } from "./warnings.js";

/** What the proposal tools need of a client. */
export interface ProposalHost {
  agentId: string;
  options: ProposalOptions;
  connection: Connection;
  warnings: Warnings;
  isInEval(): boolean;
  /** Resolves to whether the server's config was loaded, or to undefined if this client does not follow it. */
  refresh(): Promise<boolean | undefined>;
}

/** Its message goes to the model. */
export class ToolError extends Error {}

export function fetchStatus({ connection }: ProposalHost, patchId: string): Promise<Reply> {
  return connection.call({ method: "GET", path: `/patches/${encodeURIComponent(patchId)}/status` });
}

/** The deed is done by now, so a fault in the hook must not look like its failure. */
export async function notify(
  { options, warnings }: ProposalHost,
  hook: "onProposed" | "onApplied",
  patch: PatchStatus,
): Promise<void> {
  try {
    await options[hook]?.(structuredClone(patch));
  } catch (error) {
    warnings.warn("hook", `${hook} failed: ${errorText(error)}`);
  }
}
