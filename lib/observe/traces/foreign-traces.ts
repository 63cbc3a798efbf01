import { inArray } from "drizzle-orm";
import { traces, type Reader } from "@/db";
import { reaches, type Scope } from "@/lib/platform/access/scope";
import { chunks } from "@/lib/platform/core/collections";
import type { WriteContext } from "@/lib/platform/core/context";
import { Refusal } from "@/lib/platform/core/errors";

/** It names neither the agent nor anything of its runs. */
export const FOREIGN = "belongs to an agent outside those that you are limited to";

/** Of these ids, those of runs that `scope` does not reach. */
export async function foreignTraces(db: Reader, scope: Scope, ids: string[]): Promise<Set<string>> {
  const foreign = new Set<string>();
  for (const some of chunks(scope ? [...new Set(ids)] : [])) {
    const rows = await db
      .select({ id: traces.id, agentId: traces.agentId })
      .from(traces)
      .where(inArray(traces.id, some));
    for (const { id, agentId } of rows) if (!reaches(scope, agentId)) foreign.add(id);
  }
  return foreign;
}

export async function refuseForeignTraces({ tx, scope = null }: WriteContext, ids: string[]): Promise<void> {
  const [id] = await foreignTraces(tx, scope, ids);
  if (id !== undefined) throw new Refusal("forbidden", `The trace "${id}" ${FOREIGN}.`);
}
