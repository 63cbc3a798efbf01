import type { Database, Locks, Transaction } from "@/db";
import type { Scope } from "@/lib/platform/access/scope";

/** Who acts, and when. Every verb takes one. */
export interface Context {
  db: Database;
  /** A person, a key's name, or the part of Ratchet that acts by itself. */
  actor: string;
  now: number;
  /** The agents that a caller is limited to. Ratchet's own work has no limit. */
  scope?: Scope;
  /** The key that a caller used. */
  keyId?: string | null;
  /** Who a caller is, for comparing. `actor` is only for reading. */
  identity?: string | null;
  /** The person who signed in, or who made the key. */
  personName?: string | null;
}

/** A verb's context inside its transaction, for the steps that verbs share. */
export interface WriteContext extends Omit<Context, "db"> {
  tx: Transaction;
  /** For telling this process of a change. What must survive a crash is written in the transaction. */
  afterCommit(callback: (db: Database) => void): void;
  /** Who sent each agent's runs. */
  senders?: ReadonlyMap<string, string>;
}

/** The actor of a write that stores the runs of several callers. An event names its agent's sender instead. */
export const SENDER = "sender";

export async function transact<T>(
  { db, ...rest }: Context,
  work: (write: WriteContext) => Promise<T>,
  locks?: Locks,
): Promise<T> {
  let callbacks: ((db: Database) => void)[] = [];
  const result = await db.write((tx) => {
    // An earlier attempt may have been undone.
    callbacks = [];
    return work({ tx, ...rest, afterCommit: (callback) => void callbacks.push(callback) });
  }, locks);
  for (const callback of callbacks) callback(db);
  return result;
}
