import type { SqliteRemoteDatabase } from "drizzle-orm/sqlite-proxy";

export * from "./sqlite/schema";

/** What a query needs. Both `Database.read` and a transaction provide it. */
export type Reader = Pick<SqliteRemoteDatabase, "select" | "selectDistinct">;

export type Transaction = Reader & Pick<SqliteRemoteDatabase, "insert" | "update" | "delete">;

export interface Database {
  /** Sees committed data only, and never waits for a writer. */
  read: Reader;
  /**
   * Runs `work` atomically, and resolves once it is on disk. `work` must await nothing but its own
   * queries, since other writes wait behind it.
   */
  write<T>(work: (tx: Transaction) => Promise<T>): Promise<T>;
  close(): Promise<void>;
}
