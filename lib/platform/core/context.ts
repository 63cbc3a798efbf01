import type { Database, Reader, Transaction } from "@/db";

/** Who acts, and when. Every verb takes one. */
export interface Context {
  db: Database;
  /** A key's name, or the part of Ratchet that acts by itself. */
  actor: string;
  now: number;
}

/** A verb's context inside its transaction, for the steps that verbs share. */
export interface WriteContext extends Omit<Context, "db"> {
  tx: Transaction;
}

export function transact<T>(
  { db, actor, now }: Context,
  work: (write: WriteContext) => Promise<T>,
): Promise<T> {
  return db.write((tx) => work({ tx, actor, now }));
}

/**
 * For work that time makes due. It looks without the write lock first, since mostly nothing is, and again
 * inside the transaction, so that each item is handled once however many servers look.
 */
export async function forEachDue<Item>(
  context: Context,
  findDue: (db: Reader) => PromiseLike<Item[]>,
  handle: (write: WriteContext, item: Item) => Promise<unknown>,
): Promise<void> {
  if ((await findDue(context.db.read)).length === 0) return;
  await transact(context, async (write) => {
    for (const item of await findDue(write.tx)) await handle(write, item);
  });
}
