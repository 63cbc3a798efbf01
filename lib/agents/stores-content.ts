import { agents, type Reader } from "@/db";
import { findRow, findRows } from "@/db/find-row";
import { reaches, type Scope } from "@/lib/platform/access/scope";

export type StoresContent = (agentId: string) => Promise<boolean>;

const storesContent = (row?: { settings: unknown }): boolean =>
  (row?.settings as { storeContent?: boolean } | undefined)?.storeContent !== false;

/** Of these agents, those that store no content. */
export async function storingNoContent(db: Reader, agentIds: string[]): Promise<Set<string>> {
  const rows = await findRows(db, agents, "id", [...new Set(agentIds)]);
  return new Set([...rows.keys()].filter((id) => !storesContent(rows.get(id))));
}

/**
 * For one request: it reads each agent once, and parses no settings. A name beyond the sender's `scope` is not that
 * agent's, whose setting then has no say.
 */
export function contentSetting(db: Reader, scope: Scope = null): StoresContent {
  const known = new Map<string, boolean>();
  return async (agentId) => {
    if (!reaches(scope, agentId)) return true;
    if (!known.has(agentId)) known.set(agentId, storesContent(await findRow(db, agents, "id", agentId)));
    return known.get(agentId)!;
  };
}
