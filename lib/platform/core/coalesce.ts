import { setImmediate as nextTurn } from "node:timers/promises";
import type { Database } from "@/db";

interface Call<Item, Result> {
  item: Item;
  resolve(result: Result | Promise<Result>): void;
}

/**
 * Makes one piece of database work serve all the calls that wait for it. A call never joins work that has begun,
 * so it sees all that was committed before it. `howMany` says how many of the first may go together.
 */
export function coalesce<Item, Result>(
  work: (db: Database, items: Item[]) => Promise<Result>,
  howMany = (waiting: Item[]): number => waiting.length,
): (db: Database, item: Item) => Promise<Result> {
  const lines = new WeakMap<Database, Call<Item, Result>[]>();

  async function serve(db: Database, line: Call<Item, Result>[]): Promise<void> {
    while (line.length > 0) {
      await nextTurn();
      const calls = line.splice(0, Math.max(howMany(line.map(({ item }) => item)), 1));
      const result = work(
        db,
        calls.map(({ item }) => item),
      );
      for (const { resolve } of calls) resolve(result);
      await result.catch(() => {});
    }
    lines.delete(db);
  }

  return (db, item) =>
    new Promise((resolve) => {
      const line = lines.get(db) ?? [];
      line.push({ item, resolve });
      if (!lines.has(db)) void serve(db, lines.set(db, line).get(db)!);
    });
}
