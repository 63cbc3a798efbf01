import { LRUCache } from "lru-cache";
import { toolSets, type Reader } from "@/db";
import { isAmong, prepared } from "@/db/prepared";
import { acceptedTools, packTools, type PackedTools, type Toolbox } from "@/lib/diagnose/checks/toolbox";
import { toolsOf } from "./tools";

/** What a tool takes on the heap besides its text. */
const ENTRY_BYTES = 100;

/** By fingerprint. It holds 2,000 agents with 20 schemas of 1 KB each. */
const packed = new LRUCache<string, PackedTools>({
  maxSize: 48 * 1024 * 1024,
  sizeCalculation: (tools) =>
    [...tools.values()].reduce((bytes, text) => bytes + ENTRY_BYTES + text.length, ENTRY_BYTES),
});

const fingerprints = prepared((db) =>
  db
    .select({ agentId: toolSets.agentId, fingerprint: toolSets.fingerprint })
    .from(toolSets)
    .where(isAmong(toolSets.agentId, "agentIds")),
);

/** Gives the registered tools of these agents, one agent at a time, since together they have no bound. */
export async function toolboxesOf(
  db: Reader,
  agentIds: string[],
): Promise<(agentId: string) => Promise<Toolbox>> {
  const keys = new Map((await fingerprints(db, { agentIds })).map((row) => [row.agentId, row.fingerprint]));
  return async (agentId) => {
    const key = keys.get(agentId);
    if (key === undefined) return new Map();
    const tools = packed.get(key) ?? packTools(await toolsOf(db, agentId));
    packed.set(key, tools);
    return acceptedTools(tools);
  };
}
