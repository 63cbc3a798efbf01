import { workerData } from "node:worker_threads";
import type { Reader } from "@/db";
import type { Store } from "@/db/backup";
import { scopedReader } from "@/lib/platform/access/scoped-reader";
import type { WorkerCall } from "@/lib/platform/core/workers";
import { outcomeOf, type Outcome } from "./outcome";
import { TASKS } from "./tasks";

let reader: Reader | undefined;

async function openReader({ sqliteFile, postgresUrl }: Store): Promise<Reader> {
  return postgresUrl
    ? (await import("@/db/postgres/connection")).openPostgresReader(postgresUrl)
    : (await import("@/db/sqlite/connection")).openSqliteReader(sqliteFile).read;
}

async function run({ name, args, reads }: WorkerCall): Promise<unknown> {
  const exported = (await TASKS[name]?.()) as Record<string, (...args: unknown[]) => unknown> | undefined;
  const task = exported?.[name];
  if (!task) throw new Error(`cli/worker/tasks.ts lists no module that exports "${name}".`);
  if (!reads) return task(...args);
  reader ??= await openReader(workerData);
  return task(scopedReader(reader, reads.scope), ...args);
}

/** What each worker thread is given its tasks through. */
export default function handle(call: WorkerCall): Promise<Outcome> {
  return outcomeOf(run(call));
}
