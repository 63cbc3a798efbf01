import { and, eq, inArray, ne } from "drizzle-orm";
import { backgroundFailures, type Reader } from "@/db";
import { transact, type Context, type WriteContext } from "@/lib/platform/core/context";
import {
  activeItems,
  clearFailures,
  setAside,
  throwIfTransient,
  WHOLE_TASK,
  type IsActive,
} from "./failures";

const FAILURES_CHECKED = 100;

type FindDue<Item> = (db: Reader, isActive: IsActive) => PromiseLike<Item[]>;

/**
 * For work that time makes due. It looks without the write lock first, since mostly nothing is, and again
 * inside the transaction, so that each item is handled once however many servers look. An item that throws is
 * set aside. False means that nothing was due.
 *
 * `findDue` must put `isActive(idColumn)` in its `where`. That is also how it is asked about particular items.
 */
export async function forEachDue<Item extends { id: string }>(
  context: Context,
  task: string,
  findDue: FindDue<Item>,
  handle: (write: WriteContext, item: Item) => Promise<unknown>,
): Promise<boolean> {
  await clearNoLongerDue(context, task, findDue);
  const isActive = activeItems(task, context.now);
  const due = await findDue(context.db.read, isActive);
  if (due.length === 0) return false;

  const handleAll = (find: (db: Reader) => PromiseLike<Item[]>) =>
    transact(context, async (write) => {
      const items = await find(write.tx);
      for (const item of items) await handle(write, item);
      await clearFailures(
        write.tx,
        task,
        items.map(({ id }) => id),
      );
    });

  try {
    await handleAll((db) => findDue(db, isActive));
  } catch (batchError) {
    throwIfTransient(batchError);
    for (const { id } of due) {
      const isThis: IsActive = (column) => and(eq(column, id), isActive(column))!;
      await handleAll(async (db) => (await findDue(db, isThis)).filter((item) => item.id === id)).catch(
        (error) => {
          throwIfTransient(error);
          return transact(context, (write) => setAside(write, task, id, error));
        },
      );
    }
  }
  return true;
}

/** Looks at those next in line only, so that the cost is bounded and each is still seen by its next try. */
async function clearNoLongerDue(
  { db }: Context,
  task: string,
  findDue: FindDue<{ id: string }>,
): Promise<void> {
  const failures = await db.read
    .select({ id: backgroundFailures.itemId })
    .from(backgroundFailures)
    .where(and(eq(backgroundFailures.task, task), ne(backgroundFailures.itemId, WHOLE_TASK)))
    .orderBy(backgroundFailures.retryAt)
    .limit(FAILURES_CHECKED);
  const unseen = new Set(failures.map(({ id }) => id));
  // `findDue` may have a limit, so it is asked until it finds no more of them.
  while (unseen.size > 0) {
    const found = await findDue(db.read, (column) => inArray(column, [...unseen]));
    if (found.filter(({ id }) => unseen.delete(id)).length === 0)
      return db.write((tx) => clearFailures(tx, task, [...unseen]));
  }
}
