import type { Patch } from "@/lib/release/patches/patch";
import { shownStatus } from "@/lib/release/patches/shown-status";
import { list } from "./call";
import { printResult, table, type JsonFlag } from "./terminal";

export async function listPatches(
  flags: JsonFlag & { agent?: string; status?: string; limit: number },
): Promise<void> {
  const page = await list<Patch>("/patches", { agentId: flags.agent, status: flags.status }, flags.limit);
  const rows = page.items.map((patch) => [
    patch.id,
    shownStatus(patch),
    patch.agentId,
    patch.proposer,
    patch.risk ?? "-",
    patch.rollout?.verdict ?? "-",
    patch.title,
  ]);
  const header = ["ID", "STATUS", "AGENT", "PROPOSER", "RISK", "VERDICT", "TITLE"];
  printResult(flags, page, rows.length > 0 ? table([header, ...rows]) : []);
  if (rows.length === 0) console.error("No patches.");
  if (page.nextCursor) console.error("There are more. Raise --limit to list them.");
}
