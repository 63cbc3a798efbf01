import { and, eq, inArray } from "drizzle-orm";
import { guardRecords, type Transaction } from "@/db";
import { chunks } from "@/lib/platform/core/collections";
import type { Transition } from "./release";

const KEYS_AT_ONCE = 500;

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
  const among = (id: string, some: string[]) =>
    and(eq(guardRecords.rolloutId, id), inArray(guardRecords.key, some));
  const known = new Map<string, unknown>();
  const missing = new Set(keys);
  let transition: Transition;
  do {
    for (const key of missing) known.set(key, undefined);
    for (const some of rolloutId ? chunks([...missing], KEYS_AT_ONCE) : [])
      for (const { key, record } of await tx.select().from(guardRecords).where(among(rolloutId!, some)))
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
    const replaced = [...ledger.changes.keys()].filter((key) => known.get(key) !== undefined);
    for (const some of chunks(replaced, KEYS_AT_ONCE))
      await tx.delete(guardRecords).where(among(rollout.id, some));
    const rows = [...ledger.changes].flatMap(([key, record]) =>
      record === null ? [] : { rolloutId: rollout.id, key, record },
    );
    await tx.insertNew(guardRecords, ["rolloutId", "key"], rows);
  }
  return transition;
}

export async function clearRecords(tx: Transaction, rolloutId: string): Promise<void> {
  await tx.delete(guardRecords).where(eq(guardRecords.rolloutId, rolloutId));
}
