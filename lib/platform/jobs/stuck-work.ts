import { and, count, eq, min, ne } from "drizzle-orm";
import { backgroundFailures as failures, type Reader } from "@/db";
import { toIso } from "@/lib/platform/core/time";
import { isNoAttempt } from "./attempts";
import { WHOLE_TASK, type Failure } from "./failures";

/** A task that is stuck as a whole, or the items that one has set aside. */
export interface StuckWork {
  task: string;
  /** Null when the task itself is stuck. The cause is that of the oldest item. */
  items: { count: number; oldestId: string } | null;
  cause: string;
  since: string;
  /** Null once its time has come. */
  nextTryAt: string | null;
}

const isItem = and(ne(failures.itemId, WHOLE_TASK), isNoAttempt);

const stuckTasks = (db: Reader): PromiseLike<Failure[]> =>
  db
    .select()
    .from(failures)
    .where(and(eq(failures.itemId, WHOLE_TASK), isNoAttempt))
    .orderBy(failures.task);

/** Counts and names only, since health is public. */
export async function countStuckWork(db: Reader): Promise<{ itemsSetAside: number; stuckTasks: string[] }> {
  const [items] = await db.select({ all: count() }).from(failures).where(isItem);
  return { itemsSetAside: items!.all, stuckTasks: (await stuckTasks(db)).map(({ task }) => task) };
}

export async function listStuckWork(db: Reader, now: number): Promise<StuckWork[]> {
  const present = (
    { task, error, firstFailedAt, retryAt }: Failure,
    items: StuckWork["items"],
  ): StuckWork => ({
    task,
    items,
    cause: error,
    since: toIso(firstFailedAt),
    nextTryAt: retryAt > now ? toIso(retryAt) : null,
  });
  const work = (await stuckTasks(db)).map((failure) => present(failure, null));
  const groups = await db
    .select({ task: failures.task, all: count(), retryAt: min(failures.retryAt) })
    .from(failures)
    .where(isItem)
    .groupBy(failures.task)
    .orderBy(failures.task);
  for (const { task, all, retryAt } of groups) {
    const [oldest] = await db
      .select()
      .from(failures)
      .where(and(eq(failures.task, task), isItem))
      .orderBy(failures.firstFailedAt, failures.itemId)
      .limit(1);
    if (oldest) work.push(present({ ...oldest, retryAt: retryAt! }, { count: all, oldestId: oldest.itemId }));
  }
  return work;
}
