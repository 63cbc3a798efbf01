import { getTableColumns } from "drizzle-orm";
import { toSnakeCase } from "drizzle-orm/casing";
import { openDatabase, storeAt } from "@/cli/open-database";
import { traces } from "@/db";
import { connect, LOG_SETTINGS } from "@/db/sqlite/connection";
import { SECOND } from "@/lib/platform/core/time";
import { traceInput } from "@/lib/observe/traces/trace-input";
import { toTraceRow, type TraceRow } from "@/lib/observe/traces/trace-row";
import type { SentRun } from "./simulated-runs";
import { timeMs } from "./timing";

export interface RawSqlite extends Disposable {
  /** Inserts the batches, each in a transaction, and gives the runs a second. */
  rate(batches: SentRun[][]): Promise<number>;
}

const COLUMNS = Object.entries(getTableColumns(traces)).filter(([name]) => name !== "seq");

function toValues(run: SentRun): unknown[] {
  const row = toTraceRow(traceInput.parse(run), Date.now(), []);
  return COLUMNS.map(([name, column]) => {
    const value = row[name as keyof TraceRow];
    return value === null ? null : column.mapToDriverValue(value);
  });
}

/** Ratchet's own table, indexes and durability. Rows are ready to bind before the clock starts. */
export async function openRawSqlite(dataDir: string): Promise<RawSqlite> {
  await (await openDatabase(dataDir)).close();
  const sqlite = connect(storeAt(dataDir).sqliteFile);
  for (const setting of LOG_SETTINGS) sqlite.pragma(setting);
  const insert = sqlite.prepare(
    `insert into traces (${COLUMNS.map(([name]) => toSnakeCase(name))}) values (${COLUMNS.map(() => "?")})`,
  );
  const insertBatch = sqlite.transaction((rows: unknown[][]) => rows.forEach((row) => insert.run(row)));
  return {
    async rate(batches) {
      const ready = batches.map((batch) => batch.map(toValues));
      return (
        (batches.flat().length * SECOND) / (await timeMs(() => ready.forEach((rows) => insertBatch(rows))))
      );
    },
    [Symbol.dispose]: () => void sqlite.close(),
  };
}
