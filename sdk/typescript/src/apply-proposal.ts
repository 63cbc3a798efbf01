import { errorText } from "./error-text.js";
import { fetchStatus, notify, ToolError, type ProposalHost } from "./proposal-host.js";
import type { PatchStatus } from "./proposal-types.js";

const APPROVED = ["verifying", "kept", "delivering", "delivered"];

export async function applyProposal(host: ProposalHost, input: Record<string, unknown>): Promise<string> {
  if (input.userConfirmedInThisMessage !== true) {
    throw new ToolError("Not applied: userConfirmedInThisMessage is not true. Ask the user first.");
  }
  const patch = await ownPatch(host, String(input.patchId));
  if (patch.status === "proposed") {
    return `Not applied: no operator has approved it. Give the user this link for approval: ${patch.url}`;
  }
  if (!APPROVED.includes(patch.status)) {
    const reason = patch.closedReason ? ` (${patch.closedReason})` : "";
    throw new ToolError(`Not applied: its status is ${patch.status}${reason}. See ${patch.url}`);
  }
  if (patch.revertedAt) {
    throw new ToolError(`Not applied: it was kept, and reverted at ${patch.revertedAt}. See ${patch.url}`);
  }
  const veto = await vetoOf(host, patch);
  if (veto !== undefined) {
    throw new ToolError(`The application vetoed this call (${veto}). The approval stands: ${patch.url}`);
  }
  if (patch.status === "delivering") {
    return `Approved. Its pull request is not open yet, and will be linked at ${patch.url}`;
  }
  const text =
    patch.status === "delivered"
      ? `Approved. It takes effect when this draft pull request is merged: ${patch.pullRequestUrl}`
      : await loadConfig(host, patch);
  await notify(host, "onApplied", patch);
  return text;
}

async function ownPatch(host: ProposalHost, id: string): Promise<PatchStatus> {
  const { ok, status, problem, json } = await fetchStatus(host, id);
  if (!ok && status !== 404) throw new ToolError(`Not applied: its status is unknown (${problem}).`);
  if (json.agentId !== host.agentId) throw new ToolError(`patchId: this agent has no patch ${id}.`);
  return json as unknown as PatchStatus;
}

async function vetoOf({ options, warnings }: ProposalHost, patch: PatchStatus): Promise<string | undefined> {
  try {
    const answer = await options.onBeforeApply?.(structuredClone(patch));
    if (answer === false || typeof answer === "string") return answer || "no reason given";
    return undefined;
  } catch (error) {
    warnings.warn("hook", `onBeforeApply failed: ${errorText(error)}`);
    return "its check failed";
  }
}

async function loadConfig(host: ProposalHost, { status, version, share }: PatchStatus): Promise<string> {
  const loaded = await host.refresh();
  if (loaded === false)
    throw new ToolError("Approved, but the config could not be loaded. It will be retried.");
  const state =
    status === "kept"
      ? `Approved, and kept as version ${version}.`
      : `Approved. Version ${version} is on trial for ${Number((share! * 100).toPrecision(3))}% of runs.`;
  return loaded
    ? `${state} The config is loaded for new runs; a run in progress keeps its own.`
    : `${state} The agent gets it when it next reads its config.`;
}
