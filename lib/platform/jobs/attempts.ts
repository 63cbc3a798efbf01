import { and, eq, notLike } from "drizzle-orm";
import { backgroundFailures, type Database, type Transaction } from "@/db";
import type { Context } from "@/lib/platform/core/context";
import { MINUTE } from "@/lib/platform/core/time";
import { clearFailures, findFailure } from "./failures";

// Work that kills the process cannot record its failure. So an attempt is stored as failed before it starts, under
// a task name of its own, and withdrawn when it ends in any way.

const SUFFIX = " attempt";
/** A younger attempt may be another server's, and still under way. */
const PRESUMED_DEAD_AFTER = MINUTE;

export const isNoAttempt = notLike(backgroundFailures.task, `%${SUFFIX}`);

const upSince = new WeakMap<Database, number>();

/** Gives the number of attempts in a row at this item that never ended. */
export function beginAttempt({ db, now }: Context, task: string, itemId: string): Promise<number> {
  if (!upSince.has(db)) upSince.set(db, now);
  const key = { task: task + SUFFIX, itemId };
  async function count(tx: Transaction): Promise<number> {
    const last = await findFailure(tx, key.task, itemId);
    if (!last) {
      await tx
        .insert(backgroundFailures)
        .values({ ...key, error: "", attempts: 1, firstFailedAt: now, retryAt: now });
      return 0;
    }
    if (last.retryAt >= Math.max(upSince.get(db)!, now - PRESUMED_DEAD_AFTER)) return last.attempts - 1;
    await tx
      .update(backgroundFailures)
      .set({ attempts: last.attempts + 1, retryAt: now })
      .where(and(eq(backgroundFailures.task, key.task), eq(backgroundFailures.itemId, itemId)));
    return last.attempts;
  }
  return db.write(count, { agents: [], tables: [backgroundFailures] });
}

export function endAttempts(tx: Transaction, task: string, itemIds: string[]): Promise<void> {
  return clearFailures(tx, task + SUFFIX, itemIds);
}
