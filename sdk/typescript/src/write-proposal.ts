import { agentPath, type Reply } from "./connection.js";
import { stringifyJson } from "./json.js";
import { fetchStatus, notify, ToolError, type ProposalHost } from "./proposal-host.js";
import type { PatchStatus } from "./proposal-types.js";

const LISTED_PATHS = 50;

export async function writeProposal(host: ProposalHost, input: Record<string, unknown>): Promise<string> {
  const body = stringifyJson({ ...input, agentId: host.agentId, byAgent: true });
  // Sent once: a retry after a lost answer would make a second patch.
  const reply = await host.connection.call({ method: "POST", path: "/patches", body });
  const { id } = reply.json;
  if (!reply.ok || typeof id !== "string") throw new ToolError(await explainFailure(host, reply));

  const proposed = `Proposed as patch ${id}. Nothing changes until an operator approves it`;
  const status = await fetchStatus(host, id);
  if (!status.ok) {
    host.warnings.warn("refused", `Patch ${id} was proposed, but its status is unknown (${status.problem}).`);
    return `${proposed}.`;
  }
  const patch = status.json as unknown as PatchStatus;
  await notify(host, "onProposed", patch);
  return [`${proposed}: ${patch.url}`, ...patch.cautions.map((note) => `The reviewer is told: ${note}`)].join(
    "\n",
  );
}

async function explainFailure(
  host: ProposalHost,
  { status, ok, transient, problem }: Reply,
): Promise<string> {
  if (ok || transient) {
    return `Ratchet did not confirm the proposal (${problem}). Do not send it again now; tell the user.`;
  }
  const refused = `The proposal was refused (${problem}).`;
  if (status !== 400) return refused;
  const paths = problem.includes("edits.") ? await editablePaths(host) : [];
  const hint = paths.length > 0 ? ` The config has text at: ${paths.join(", ")}` : "";
  return `${refused} Correct it and call again.${hint}`;
}

/** A model sees its prompt, but not the keys under which the config holds it. */
async function editablePaths({ connection, agentId }: ProposalHost): Promise<string[]> {
  const { json } = await connection.call({ method: "GET", path: agentPath(agentId, "config") });
  return textPaths((json.stable as { config?: unknown } | undefined)?.config, "").slice(0, LISTED_PATHS);
}

function textPaths(value: unknown, path: string): string[] {
  if (typeof value === "string") return [path];
  return Object.entries(value ?? {}).flatMap(([key, child]) =>
    textPaths(child, `${path}/${key.replaceAll("~", "~0").replaceAll("/", "~1")}`),
  );
}
