import { agents, type Reader } from "@/db";
import { findRow } from "@/db/find-row";
import { reaches, type Scope } from "@/lib/platform/access/scope";

export type StoresContent = (agentId: string) => Promise<boolean>;

/**
 * For one request: it reads each agent once, and parses no settings. A name beyond the sender's `scope` is not that
 * agent's, whose setting then has no say.
 */
export function contentSetting(db: Reader, scope: Scope = null): StoresContent {
  const known = new Map<string, boolean>();
  return async (agentId) => {
    if (!reaches(scope, agentId)) return true;
    if (!known.has(agentId)) {
      const row = await findRow(db, agents, "id", agentId);
      known.set(agentId, (row?.settings as { storeContent?: boolean } | undefined)?.storeContent !== false);
    }
    return known.get(agentId)!;
  };
}
