import { destinations, incidents, judges, patches, traces, type Reader } from "@/db";
import { findRow } from "@/db/find-row";
import { requireAgent, requireAllAgents, type Scope } from "@/lib/platform/access/scope";
import { Refusal } from "@/lib/platform/core/errors";

const TABLES = {
  destination: destinations,
  incident: incidents,
  judge: judges,
  patch: patches,
  trace: traces,
};

/** What the path's id names, or `handler` where the verb checks `context.scope` by itself. */
export type ScopedBy = "agent" | keyof typeof TABLES | "handler";

/** `db` is the caller's reader, which is why a read needs no `scopedBy`. A write without one concerns all agents. */
export async function checkScope(
  db: Reader,
  scope: Scope,
  { method, id, scopedBy }: { method: string; id: string; scopedBy?: ScopedBy },
): Promise<void> {
  if (scope === null || scopedBy === "handler") return;
  if (scopedBy === "agent") return requireAgent(scope, id);
  if (scopedBy === undefined)
    return method === "GET" || method === "HEAD" ? undefined : requireAllAgents(scope);
  if (await findRow(db, TABLES[scopedBy], "id", id)) return;
  throw new Refusal("not_found", `There is no ${scopedBy} with the id "${id}".`);
}
