import { and, eq, gt, inArray, sql, type SQL, type SQLWrapper } from "drizzle-orm";
import { backgroundFailures, type Reader, type Transaction } from "@/db";
import { isTransientError } from "@/db/faults";
import { chunks } from "@/lib/platform/core/collections";
import { transact, type Context, type WriteContext } from "@/lib/platform/core/context";
import { isRefusal } from "@/lib/platform/core/errors";
import { logFault } from "@/lib/platform/core/log";
import { cut, storable } from "@/lib/platform/core/text";
import { HOUR, MINUTE } from "@/lib/platform/core/time";

/** The `itemId` of a task that failed as a whole. */
export const WHOLE_TASK = "";

export type Failure = typeof backgroundFailures.$inferSelect;
export type IsActive = (idColumn: SQLWrapper) => SQL;

const { task: taskName, itemId: item, retryAt } = backgroundFailures;

/** The condition that leaves out a task's items for as long as they are set aside. */
export function activeItems(task: string, now: number): IsActive {
  return (idColumn) =>
    sql`not exists (select 1 from ${backgroundFailures} where ${and(eq(taskName, task), eq(item, idColumn), gt(retryAt, now))})`;
}

/** Only a refusal's message is written for people. Any other may quote a query's parameters or a run's text. */
export function describeCause(error: unknown): string {
  if (isRefusal(error)) return storable(cut(error.message, 500));
  const { name, code } = ((error as Error).cause ?? error) as NodeJS.ErrnoException;
  return `An unexpected error (${code ?? name ?? "unknown"}). The server's log has the details.`;
}

export async function findFailure(db: Reader, task: string, itemId: string): Promise<Failure | undefined> {
  const [failure] = await db
    .select()
    .from(backgroundFailures)
    .where(and(eq(taskName, task), eq(item, itemId)));
  return failure;
}

export async function recordFailure(
  { tx, now }: WriteContext,
  failure: Pick<Failure, "task" | "itemId" | "error" | "retryAt">,
  since = now,
): Promise<void> {
  await tx
    .insert(backgroundFailures)
    .values({ ...failure, attempts: 1, firstFailedAt: since })
    .onConflictDoUpdate({
      target: [taskName, item],
      set: {
        error: failure.error,
        retryAt: failure.retryAt,
        attempts: sql`${backgroundFailures.attempts} + 1`,
      },
    });
}

export async function clearFailures(tx: Transaction, task: string, itemIds: string[]): Promise<void> {
  for (const some of chunks(itemIds))
    await tx.delete(backgroundFailures).where(and(eq(taskName, task), inArray(item, some)));
}

/** Keeps an item out of its task's way for a minute, and twice as long after each further failure. */
export async function setAside(
  write: WriteContext,
  task: string,
  itemId: string,
  error: unknown,
): Promise<void> {
  const known = await findFailure(write.tx, task, itemId);
  // Another server tried it at the same time.
  if (known && known.retryAt > write.now) return;
  logFault(error, `The background task "${task}" set aside ${itemId}`);
  const wait = Math.min(MINUTE * 2 ** (known?.attempts ?? 0), HOUR);
  await recordFailure(write, { task, itemId, error: describeCause(error), retryAt: write.now + wait });
}

/** A database that is locked or out of reach is no fault of the item at hand. */
export function throwIfTransient(error: unknown): void {
  if (isTransientError(error)) throw error;
}

/** For work that mostly reads, and so must not hold the write lock. `items` are all that the task has. */
export async function tryEach<Item extends { id: string }>(
  context: Context,
  task: string,
  items: Item[],
  work: (item: Item) => Promise<unknown>,
): Promise<void> {
  const failures = await context.db.read.select().from(backgroundFailures).where(eq(taskName, task));
  const waiting = new Set(failures.flatMap((each) => (each.retryAt > context.now ? each.itemId : [])));
  const failing = new Set([WHOLE_TASK]);
  for (const each of items) {
    try {
      if (waiting.has(each.id)) failing.add(each.id);
      else await work(each);
    } catch (error) {
      throwIfTransient(error);
      failing.add(each.id);
      await transact(context, (write) => setAside(write, task, each.id, error));
    }
  }
  const over = failures.map(({ itemId }) => itemId).filter((id) => !failing.has(id));
  if (over.length > 0) await context.db.write((tx) => clearFailures(tx, task, over));
}
