import { agents, type Reader } from "@/db";
import { findRow } from "@/db/find-row";

export type StoresContent = (agentId: string) => Promise<boolean>;

/** For one request: it reads each agent once, and parses no settings. */
export function contentSetting(db: Reader): StoresContent {
  const known = new Map<string, boolean>();
  return async (agentId) => {
    if (!known.has(agentId)) {
      const row = await findRow(db, agents, "id", agentId);
      known.set(agentId, (row?.settings as { storeContent?: boolean } | undefined)?.storeContent !== false);
    }
    return known.get(agentId)!;
  };
}
