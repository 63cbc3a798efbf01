import path from "node:path";
import type { MessagePort, TransferListItem } from "node:worker_threads";
import pLimit from "p-limit";
import type { Piscina } from "piscina";
import type { Reader } from "@/db";
import type { Store } from "@/db/backup";
import { lendTurn, turnsAt } from "@/db/sqlite/turns";
import { Refusal } from "@/lib/platform/core/errors";
import { formatDuration } from "@/lib/platform/core/format";
import { logFault } from "@/lib/platform/core/log";
import { HOUR, MINUTE, SECOND } from "@/lib/platform/core/time";
import { setCurrentWorkers, type Lane, type WorkerCall } from "@/lib/platform/core/workers";
import { packageRoot } from "../environment";
import { valueOrThrow, type Outcome } from "./outcome";

interface Limits {
  threads: number;
  /** Of each thread. Node's `--max-old-space-size` overrides it. */
  heapMb: number;
  /** For one task, from when it gets a thread. */
  timeoutMs: number;
  /** After which an unused thread ends, and frees its memory. */
  idleMs: number;
  /** Whether it leaves the processor to other threads when that is short. */
  isNice?: boolean;
}

const LIMITS: Record<Lane, Limits> = {
  // Two, so that one long task holds up no other request. A page that refreshes itself keeps its thread.
  requests: { threads: 2, heapMb: 512, timeoutMs: 2 * MINUTE, idleMs: 45 * SECOND },
  // A thread has one task at a time, or its turn to write could come while it parses another's body.
  writes: { threads: 2, heapMb: 1024, timeoutMs: 10 * MINUTE, idleMs: 12 * SECOND },
  // A file comes at its sender's pace, for up to an hour.
  uploads: { threads: 4, heapMb: 1024, timeoutMs: 2 * HOUR, idleMs: 12 * SECOND },
  background: { threads: 1, heapMb: 400, timeoutMs: 30 * SECOND, idleMs: 45 * SECOND, isNice: true },
};
/** A quarter of V8's default, which each busy thread would soon fill. */
const YOUNG_HEAP_MB = 12;

const ENTRY = path.join(
  packageRoot(),
  import.meta.filename.endsWith(".ts") ? "cli/worker/from-source.js" : "dist/worker.js",
);

async function createPool(store: Store, { threads, heapMb, idleMs, isNice }: Limits): Promise<Piscina> {
  const { Piscina } = await import("piscina");
  return new Piscina({
    minThreads: 0,
    maxThreads: threads,
    idleTimeout: idleMs,
    resourceLimits: { maxOldGenerationSizeMb: heapMb, maxYoungGenerationSizeMb: YOUNG_HEAP_MB },
    workerData: store,
    // Elsewhere it would lower the priority of the whole process.
    niceIncrement: isNice && process.platform === "linux" ? 5 : 0,
    // Otherwise a thread's event loop stands still between tasks, and its connections go unattended.
    atomics: "disabled",
    recordTiming: false,
  })
    .on("message", ({ turn }: { turn: MessagePort }) => lendTurn(turnsAt(store.sqliteFile), turn))
    .on("error", (error) => logFault(error, "A worker thread failed between tasks"));
}

function openLane(store: Store, limits: Limits) {
  // Tasks wait here, since those in Piscina's own queue get no new thread when the last one has died.
  const inTurn = pLimit(limits.threads);
  let pool: Promise<Piscina> | undefined;
  let isClosed = false;

  async function runNow(call: WorkerCall, transferList?: TransferListItem[]): Promise<Outcome> {
    const threads = await (pool ??= createPool(store, limits));
    const stopping = new Refusal("unavailable", "Ratchet is shutting down.");
    if (isClosed) throw stopping;
    const timeout = new AbortController();
    const timer = setTimeout(() => timeout.abort(), limits.timeoutMs);
    try {
      return await threads.run(call, { filename: ENTRY, signal: timeout.signal, transferList });
    } catch (error) {
      if (isClosed) throw stopping;
      if (timeout.signal.aborted)
        throw new Refusal("unavailable", `The work was stopped after ${formatDuration(limits.timeoutMs)}.`);
      if ((error as NodeJS.ErrnoException).code === "ERR_WORKER_OUT_OF_MEMORY")
        throw new Refusal("too_large", "The work needed more memory than a worker thread has.");
      throw error;
    } finally {
      clearTimeout(timer);
    }
  }

  return {
    run: (call: WorkerCall, transfer?: TransferListItem[]) =>
      inTurn(runNow, call, transfer).then(valueOrThrow),
    async close() {
      isClosed = true;
      await (await pool)?.destroy();
    },
  };
}

/** Threads start when there is work, and end when there has been none for a while. The result ends them for good. */
export function startWorkers(read: Reader, store: Store, limits: Partial<Limits> = {}): () => Promise<void> {
  const lanes = {
    requests: openLane(store, { ...LIMITS.requests, ...limits }),
    writes: openLane(store, { ...LIMITS.writes, ...limits }),
    uploads: openLane(store, { ...LIMITS.uploads, ...limits }),
    background: openLane(store, { ...LIMITS.background, ...limits }),
  };
  setCurrentWorkers({ read, run: (lane, call, transfer) => lanes[lane].run(call, transfer) });
  return async () => {
    setCurrentWorkers(undefined);
    await Promise.all(Object.values(lanes).map((lane) => lane.close()));
  };
}
