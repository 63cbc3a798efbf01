import type { Database, Transaction } from "@/db";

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
