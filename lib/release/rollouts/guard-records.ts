import { and, eq } from "drizzle-orm";
import { guardRecords, type Transaction } from "@/db";
import { given, isAmong, prepared } from "@/db/prepared";
import type { Transition } from "./release";

const isWanted = and(
  eq(guardRecords.rolloutId, given("rolloutId", guardRecords.rolloutId)),
  isAmong(guardRecords.key, "keys"),
);
const readRecords = prepared((db) =>
  db.select({ key: guardRecords.key, record: guardRecords.record }).from(guardRecords).where(isWanted),
);
const deleteRecords = prepared((tx: Transaction) => tx.delete(guardRecords).where(isWanted));

/**
 * Runs a pure step with the guard's records that it reads, and stores those that it changes. A step that asks
 * for a record beyond `keys` is run again with it.
 */
export async function withRecords(
  tx: Transaction,
  rolloutId: string | undefined,
  keys: string[],
  step: (readRecord: (key: string) => unknown) => Transition,
): Promise<Transition> {
  const known = new Map<string, unknown>();
  const missing = new Set(keys);
  let transition: Transition;
  do {
    for (const key of missing) known.set(key, undefined);
    if (rolloutId && missing.size > 0)
      for (const { key, record } of await readRecords(tx, { rolloutId, keys: [...missing] }))
        known.set(key, record);
    missing.clear();
    transition = step((key) => (known.has(key) || !rolloutId ? known.get(key) : void missing.add(key)));
  } while (missing.size > 0);

  const {
    release: { rollout },
    ledger,
  } = transition;
  if (rollout?.endedAt != null) await clearRecords(tx, rollout.id);
  else if (rollout) {
    const removed: string[] = [];
    const rows: (typeof guardRecords.$inferInsert)[] = [];
    ledger.changes.forEach((record, key) => {
      if (record !== null) rows.push({ rolloutId: rollout.id, key, record });
      else if (known.get(key) !== undefined) removed.push(key);
    });
    if (removed.length > 0) await deleteRecords(tx, { rolloutId: rollout.id, keys: removed });
    await tx.upsert(guardRecords, ["rolloutId", "key"], rows);
  }
  return transition;
}

export async function clearRecords(tx: Transaction, rolloutId: string): Promise<void> {
  await tx.delete(guardRecords).where(eq(guardRecords.rolloutId, rolloutId));
}
