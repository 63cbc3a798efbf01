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
  /**
   * Like `insertNew`, but a row that clashes sets its members on the stored one, or adds them if they are in `added`.
   * No two may share a key. If it fails, so does the write, though perhaps only at a later query.
   */
  upsert<T extends SQLiteTable, Row extends T["$inferInsert"]>(
    table: T,
    key: (keyof Row & string)[],
    rows: Row[],
    added?: (keyof Row & string)[],
  ): Promise<void>;
  /** For a write with `Locks` that finds it must change another agent's rows. It starts again, alone. */
  lockAll(): void;
}

/** What a write changes, so that writes to other agents can overlap it on PostgreSQL. */
export interface Locks {
  agents: string[];
  /** Tables that belong to no agent. Each is locked whole. */
  tables?: SQLiteTable[];
}

export interface Database {
  /** Sees committed data only, and never waits for a writer. */
  read: Reader;
  /**
   * Runs `work` atomically, and resolves once it is on disk. Others wait for it, so it must await nothing but
   * its own queries. Those that it starts together share a round trip.
   *
   * Without `locks` no other write overlaps it, on any server. With them, none that names the same agent does.
   * If it then changes more than its agents' rows, as by an event, it is undone and run again alone. So such a
   * `work` must leave its inputs as they were.
   */
  write<T>(work: (tx: Transaction) => Promise<T>, locks?: Locks): Promise<T>;
  /** Removes the copies of deleted rows from the files, as far as the engine lets a client. `rewrite` is thorough, and slow. */
  purge(options?: { rewrite?: boolean; isServing?: boolean }): Promise<void>;
  close(): Promise<void>;
}
