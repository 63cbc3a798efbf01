import type { SQLiteTable } from "drizzle-orm/sqlite-core";
import type { SqliteRemoteDatabase } from "drizzle-orm/sqlite-proxy";
import { postgresBuilders } from "./postgres/builders";
import { sqliteBuilders } from "./sqlite/builders";
import { defineTables } from "./tables";

// A process uses one engine. Queries are typed against SQLite's tables, and keep to what both engines do.
export const {
  agents,
  traces,
  spanTraces,
  spans,
  waitingContent,
  prices,
  citedTraces,
  erasures,
  tombstones,
  rollups,
  toolSets,
  diagnoses,
  revisedTraces,
  cursors,
  counters,
  problems,
  feedback,
  scores,
  runScores,
  scoreRollups,
  judges,
  judgeUsage,
  versions,
  integrations,
  jobs,
  backgroundFailures,
  suites,
  cases,
  evals,
  evalResults,
  patches,
  rollouts,
  guardRecords,
  rolloutPoints,
  rollbacks,
  monitors,
  scoreMonitors,
  incidents,
  events,
  destinations,
  deliveries,
  keys,
  logins,
  personLogins,
} = defineTables(process.env.RATCHET_DATABASE_URL ? postgresBuilders : sqliteBuilders);

/** What a query needs. Both `Database.read` and a transaction provide it. */
export type Reader = Pick<SqliteRemoteDatabase, "select">;

export interface Transaction extends Pick<SqliteRemoteDatabase, "select" | "insert" | "update" | "delete"> {
  /**
   * Inserts the rows that clash with none, and returns those in their order. `key` names the unique columns,
   * and all rows have the same members. Where the table has a `seq`, each row that is added gets its own.
   * For many rows it is far quicker than `insert`.
   */
  insertNew<T extends SQLiteTable, Row extends T["$inferInsert"]>(
    table: T,
    key: (keyof Row & string)[],
    rows: Row[],
  ): Promise<Row[]>;
}

export interface Database {
  /** Sees committed data only, and never waits for a writer. */
  read: Reader;
  /**
   * Runs `work` atomically, and resolves once it is on disk. Writes never overlap, on this server or across
   * servers, so `work` must await nothing but its own queries.
   */
  write<T>(work: (tx: Transaction) => Promise<T>): Promise<T>;
  /** Removes the copies of deleted rows from the files, as far as the engine lets a client. `rewrite` is thorough, and slow. */
  purge(options?: { rewrite?: boolean; isServing?: boolean }): Promise<void>;
  close(): Promise<void>;
}
