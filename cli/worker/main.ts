import { parentPort, workerData } from "node:worker_threads";
import type { Database } from "@/db";
import type { Store } from "@/db/backup";
import { setCurrentDatabase } from "@/db/current";
import { borrowedTurns } from "@/db/sqlite/turns";
import { scopedReader } from "@/lib/platform/access/scoped-reader";
import type { WorkerCall } from "@/lib/platform/core/workers";
import { outcomeOf, type Outcome } from "./outcome";
import { TASKS } from "./tasks";

let database: Database | undefined;

async function joinDatabase({ sqliteFile, postgresUrl }: Store): Promise<Database> {
  if (postgresUrl) return (await import("@/db/postgres/connection")).joinPostgres(postgresUrl);
  const takeTurn = borrowedTurns((turn) => parentPort!.postMessage({ turn }, [turn]));
  return (await import("@/db/sqlite/connection")).joinSqlite(sqliteFile, takeTurn);
}

async function run({ name, args, reads }: WorkerCall): Promise<unknown> {
  const exported = (await TASKS[name]?.()) as Record<string, (...args: unknown[]) => unknown> | undefined;
  const task = exported?.[name];
  if (!task) throw new Error(`cli/worker/tasks.ts lists no module that exports "${name}".`);
  setCurrentDatabase((database ??= await joinDatabase(workerData)));
  return reads ? task(scopedReader(database.read, reads.scope), ...args) : task(...args);
}

/** What each worker thread is given its tasks through. */
export default function handle(call: WorkerCall): Promise<Outcome> {
  return outcomeOf(run(call));
}
