import { count, eq, inArray } from "drizzle-orm";
import {
  agents,
  counters,
  events,
  feedback,
  monitors,
  problems,
  rollups,
  scoreRollups,
  traces,
  type Reader,
} from "@/db";
import { findRow, findRows } from "@/db/find-row";
import type { WriteContext } from "@/lib/platform/core/context";
import { Refusal } from "@/lib/platform/core/errors";
import { requireAgent } from "@/lib/platform/access/scope";

export const MAX_AGENTS = 2000;

const countAgents = async (db: Reader): Promise<number> =>
  (await db.select({ all: count() }).from(agents))[0]!.all;

export async function ensureAgent(write: WriteContext, id: string, simulated = false): Promise<void> {
  await ensureAgents(write, [id], simulated);
}

/** Adds those that are new, and gives the rows of all. */
export async function ensureAgents(
  { tx, now, scope = null }: WriteContext,
  ids: string[],
  simulated = false,
): Promise<Map<string, typeof agents.$inferSelect>> {
  // Every change to runs passes here, so a way in that forgot the caller's limit is undone.
  for (const id of ids) requireAgent(scope, id);
  const known = await findRows(tx, agents, "id", ids);
  const fresh = ids.filter((id) => !known.has(id));
  if (fresh.length === 0) return known;
  const added = await tx.insertNew(
    agents,
    ["id"],
    fresh.map((id) => ({ id, createdAt: now, settings: {}, simulated })),
  );
  const excess = added.length > 0 ? (await countAgents(tx)) - MAX_AGENTS : 0;
  if (excess > 0) {
    const { id } = added.at(-excess) ?? added[0]!;
    throw new Refusal(
      "conflict",
      `agentId: "${id}" would be past the limit of ${MAX_AGENTS} agents. An id names an agent, not a run or a user.`,
    );
  }
  return new Map([...known, ...(await findRows(tx, agents, "id", fresh))]);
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
  return new Set(fresh.length === 0 ? [] : fresh.slice(Math.max(MAX_AGENTS - (await countAgents(db)), 0)));
}

/**
 * For a write that learns its agents bit by bit, and adds them at its end. The function that it gives says
 * whether all of these agents fit, and if so holds their places.
 */
export function agentRoom(db: Reader): (ids: string[]) => Promise<boolean> {
  const placed = new Set<string>();
  let room: number | undefined;
  return async (ids) => {
    const fresh: string[] = [];
    for (const id of new Set(ids)) {
      if (placed.has(id) || (await findRow(db, agents, "id", id))) placed.add(id);
      else fresh.push(id);
    }
    if (fresh.length === 0) return true;
    room ??= MAX_AGENTS - (await countAgents(db));
    if (fresh.length > room) return false;
    room -= fresh.length;
    for (const id of fresh) placed.add(id);
    return true;
  };
}

/** Stray spans are first filed under their service. Once their agent is known, nothing is left under that name. */
export async function forgetIfUnused({ tx }: WriteContext, id: string): Promise<void> {
  for (const table of [traces, events, feedback]) {
    const used = await tx.select({ id: table.id }).from(table).where(eq(table.agentId, id)).limit(1);
    if (used.length > 0) return;
  }
  for (const table of [rollups, scoreRollups, monitors, counters, problems])
    await tx.delete(table).where(eq(table.agentId, id));
  await tx.delete(agents).where(eq(agents.id, id));
}
