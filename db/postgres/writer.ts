import { getTableName, type Table } from "drizzle-orm";
import { drizzle } from "drizzle-orm/node-postgres";
import type pg from "pg";
import type { Locks, Transaction } from "..";
import { insertNew, upsert, type Query } from "./insert-rows";

type Change = "insert" | "update" | "delete";

/** Each row of these is one agent's, and nothing is counted or ordered across agents when it is written. */
const AGENTS_TABLES = new Set([
  ...["traces", "rollups", "run_scores", "score_rollups", "monitors", "score_monitors"],
  ...["revised_traces", "diagnoses", "counters", "problems"],
  ...["rollouts", "guard_records", "rollout_points", "rollbacks"],
]);
/** A new agent counts toward the limit, and a stored score may wait for any agent's run. */
const AGENTS_CHANGES: Record<string, Change> = { agents: "update", scores: "insert" };

const [DEADLOCK, AFTER_FAILURE] = ["40P01", "25P02"];

/** Ends a write whose locks turn out not to be enough. */
export class NeedsWholeLock extends Error {}

/** Runs one connection's writes. It is kept from one to the next, since queries are prepared for its `tx`. */
export class Writer {
  private readonly tx: Transaction;
  /** Undefined while it has the whole lock. */
  private locks?: Locks;
  /** Why a write failed. The writer is then spent, which stops the branches of that write that still run. */
  private fault?: { error: unknown };
  private lastUpsert?: Promise<void>;
  /** The query that follows would otherwise get the blame. */
  private upsertError?: unknown;

  constructor(private readonly client: pg.ClientBase) {
    const query: Query = (config) => this.query(config);
    const db = drizzle({ query: this.query.bind(this) } as unknown as pg.PoolClient, {
      casing: "snake_case",
    });
    const checked = (change: Change) => (table: Table) => {
      this.check(table, change);
      return db[change](table as never);
    };
    const own: Pick<Transaction, "insertNew" | "upsert" | "lockAll"> = {
      insertNew: async (table, key, rows) => {
        const added = await insertNew(query, table, key, rows);
        if (added.length > 0) this.check(table, "insert");
        return added;
      },
      upsert: async (table, key, rows, added) => {
        if (rows.length === 0) return;
        for (const change of ["insert", "update"] as const) this.check(table, change);
        // It gives no result, and later queries run after it. So they need not wait for its answer.
        this.lastUpsert = upsert(query, table, key, rows, added).catch((error) => {
          this.fault ??= { error };
          this.upsertError ??= error;
        });
      },
      lockAll: () => this.lockAll(),
    };
    this.tx = Object.assign(Object.create(db), {
      insert: checked("insert"),
      update: checked("update"),
      delete: checked("delete"),
      ...own,
    });
  }

  get isSpent(): boolean {
    return this.fault !== undefined;
  }

  async run<T>(work: (tx: Transaction) => Promise<T>, locks: Locks | undefined): Promise<T> {
    this.locks = locks;
    try {
      const value = await work(this.tx);
      await this.lastUpsert;
      // It may have caught an error, but its transaction is lost all the same.
      if (this.fault) throw this.fault.error;
      return value;
    } catch (error) {
      this.fault ??= { error };
      throw this.fault.error instanceof NeedsWholeLock ? this.fault.error : (this.upsertError ?? error);
    }
  }

  private async query(config: pg.QueryConfig, values?: unknown[]): Promise<pg.QueryResult> {
    if (this.fault) throw this.fault.error;
    try {
      return await this.client.query(config, values);
    } catch (error) {
      const { code } = error as pg.DatabaseError;
      // Two writes that store the same ids for different agents may each wait for the other.
      const isRace = code === DEADLOCK && this.locks;
      const first = (this.fault ??= { error: isRace ? new NeedsWholeLock() : error });
      throw code === AFTER_FAILURE ? first.error : error;
    }
  }

  private check(table: Table, change: Change): void {
    const name = getTableName(table);
    const isLocked = this.locks?.tables?.some((locked) => locked === table);
    if (!isLocked && !AGENTS_TABLES.has(name) && AGENTS_CHANGES[name] !== change) this.lockAll();
  }

  /** The next query throws. Throwing here could leave promises that nobody awaits. */
  private lockAll(): void {
    if (this.locks) this.fault ??= { error: new NeedsWholeLock() };
  }
}
