import { count, eq, inArray } from "drizzle-orm";
import { agents, counters, events, feedback, monitors, problems, rollups, traces, type Reader } from "@/db";
import type { WriteContext } from "@/lib/platform/core/context";
import { Refusal } from "@/lib/platform/core/errors";

export const MAX_AGENTS = 2000;

export async function ensureAgent({ tx, now }: WriteContext, id: string, simulated = false): Promise<void> {
  const added = await tx.insertNew(agents, ["id"], [{ id, createdAt: now, settings: {}, simulated }]);
  if (added.length > 0 && (await tx.select({ all: count() }).from(agents))[0]!.all > MAX_AGENTS) {
    throw new Refusal(
      "conflict",
      `agentId: "${id}" would be past the limit of ${MAX_AGENTS} agents. An id names an agent, not a run or a user.`,
    );
  }
}

/** Of these ids, the new ones for which there is no room. */
export async function agentsPastLimit(db: Reader, ids: Set<string>): Promise<Set<string>> {
  const known = new Set(
    (
      await db
        .select({ id: agents.id })
        .from(agents)
        .where(ids.size > MAX_AGENTS ? undefined : inArray(agents.id, [...ids]))
    ).map(({ id }) => id),
  );
  const fresh = [...ids].filter((id) => !known.has(id));
  return new Set(
    fresh.length === 0
      ? []
      : fresh.slice(Math.max(MAX_AGENTS - (await db.select({ all: count() }).from(agents))[0]!.all, 0)),
  );
}

/** Stray spans are first filed under their service. Once their agent is known, nothing is left under that name. */
export async function forgetIfUnused({ tx }: WriteContext, id: string): Promise<void> {
  for (const table of [traces, events, feedback]) {
    const used = await tx.select({ id: table.id }).from(table).where(eq(table.agentId, id)).limit(1);
    if (used.length > 0) return;
  }
  for (const table of [rollups, monitors, counters, problems])
    await tx.delete(table).where(eq(table.agentId, id));
  await tx.delete(agents).where(eq(agents.id, id));
}
