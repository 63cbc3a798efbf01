import { and, eq, gt, lte, not } from "drizzle-orm";
import { backgroundFailures, cursors, revisedTraces, traces, type Reader, type Transaction } from "@/db";
import { isTransientError } from "@/db/faults";
import { findRow } from "@/db/find-row";
import { given, isAmong, prepared } from "@/db/prepared";
import { firstByBytes } from "@/db/read-size";
import { settledSeq } from "@/db/settled-seq";
import { SIZED } from "@/lib/observe/traces/whole-runs";
import { groupBy } from "@/lib/platform/core/collections";
import { transact, type Context, type WriteContext } from "@/lib/platform/core/context";
import { beginAttempt, endAttempts } from "@/lib/platform/jobs/attempts";
import {
  activeItems,
  clearFailures,
  describeCause,
  findFailure,
  setAside,
  throwIfTransient,
  WHOLE_TASK,
} from "@/lib/platform/jobs/failures";
import { diagnoseStored } from "./diagnose-stored";
import { giveUp } from "./give-up";
import { markRevised, storeDiagnoses, type Diagnosis } from "./store-diagnoses";

const CURSOR = "diagnosis";
const TASK = "diagnosis";
const RUNS_AT_ONCE = 500;
const LAG_WINDOW = 100_000;
/** The waits between these tries come to a quarter of an hour. */
const MAX_TRIES = 5;
/** Of attempts at one run alone. A server that is killed from outside is not in the same run so often. */
const MAX_DEATHS = 3;

/** Runs to diagnose together. Doing so moves the cursor from `from` to `to`, and uses up the revisions. */
interface Batch {
  traceIds: string[];
  from: number;
  to: number;
  revisionIds: string[];
}

/** The runs that are next in line: those that came after the cursor's place `from`, and those that were revised. */
interface Waiting {
  from: number;
  arrived: { id: string; seq: number }[];
  revised: { id: string; traceId: string }[];
}

/** Called in the transaction that stores the diagnoses. */
type OnStored = (write: WriteContext, diagnoses: Diagnosis[]) => Promise<void>;

export async function diagnosedUpTo(db: Reader): Promise<number> {
  const row = await findRow(db, cursors, "name", CURSOR);
  return row?.position ?? 0;
}

/** How long ago the next run in line ended. Imported runs ended long before they came, and so say nothing. */
export async function diagnosisLag(db: Reader, now: number): Promise<number> {
  const from = await diagnosedUpTo(db);
  const [next] = await db
    .select({ endedAt: traces.endedAt })
    .from(traces)
    .where(and(gt(traces.seq, from), lte(traces.seq, from + LAG_WINDOW), not(traces.imported)))
    .orderBy(traces.seq)
    .limit(1);
  return next ? Math.max(0, now - next.endedAt) : 0;
}

const arrivedBetween = prepared((db) =>
  db
    .select({ ...SIZED, seq: traces.seq })
    .from(traces)
    .where(and(gt(traces.seq, given("from", traces.seq)), lte(traces.seq, given("settled", traces.seq))))
    .orderBy(traces.seq)
    .limit(RUNS_AT_ONCE),
);

/** False means that another server has stored this batch meanwhile, and perhaps newer ones after it. */
async function claim(tx: Transaction, { from, to, revisionIds }: Batch): Promise<boolean> {
  const revisions = isAmong(revisedTraces.id, revisionIds);
  if (
    (await diagnosedUpTo(tx)) !== from ||
    (await tx.select().from(revisedTraces).where(revisions)).length < revisionIds.length
  )
    return false;
  await tx.delete(revisedTraces).where(revisions);
  await tx
    .insert(cursors)
    .values({ name: CURSOR, position: to })
    .onConflictDoUpdate({ target: cursors.name, set: { position: to } });
  return true;
}

/** By turns, so that neither kind waits for the other to run out. */
function inTurns({ arrived, revised }: Waiting): string[] {
  const turns = Array.from({ length: Math.max(arrived.length, revised.length) }, (_, index) => [
    arrived[index]?.id ?? [],
    revised[index]?.traceId ?? [],
  ]);
  return [...new Set(turns.flat(2))];
}

function batchOf({ from, arrived, revised }: Waiting, traceIds: string[]): Batch {
  const taken = new Set(traceIds);
  const firstLeft = arrived.findIndex(({ id }) => !taken.has(id));
  return {
    traceIds,
    from,
    to: arrived[(firstLeft === -1 ? arrived.length : firstLeft) - 1]?.seq ?? from,
    revisionIds: revised.flatMap(({ id, traceId }) => (taken.has(traceId) ? id : [])),
  };
}

/** True means that it left some for the next batch. */
async function diagnoseFirst(
  context: Context,
  waiting: Waiting,
  attempt: string,
  onStored: OnStored,
): Promise<boolean> {
  const wanted = inTurns(waiting);
  const { traceIds, diagnoses: made } = await diagnoseStored(context.db.read, wanted);
  const batch = batchOf(waiting, traceIds);
  async function store(write: WriteContext): Promise<void> {
    const { tx } = write;
    await endAttempts(tx, TASK, [attempt, ...traceIds]);
    if (!(await claim(tx, batch))) return;
    // A run may have been erased meanwhile.
    const stored = await tx.select({ id: traces.id }).from(traces).where(isAmong(traces.id, traceIds));
    const storedIds = new Set(stored.map(({ id }) => id));
    const fresh = made.filter(({ traceId }) => storedIds.has(traceId));
    await storeDiagnoses(tx, traceIds, fresh);
    await onStored(write, fresh);
    await clearFailures(tx, TASK, traceIds);
  }
  // The lock on the cursor also keeps two servers from the counters at once.
  await transact(context, store, {
    agents: [...new Set(made.map(({ agentId }) => agentId))],
    tables: [cursors, backgroundFailures],
  });
  return traceIds.length < wanted.length;
}

/**
 * The cursor passes a run that throws, or that kills or hangs its thread, and it waits for its next try among the
 * revised runs. One that always does so, or that kills the whole process, is given up.
 */
async function diagnoseAlone(
  context: Context,
  traceId: string,
  waiting: Waiting,
  onStored: OnStored,
): Promise<void> {
  const batch = batchOf(waiting, [traceId]);
  const pass = (work: (write: WriteContext) => Promise<void>) =>
    transact(context, async (write) => {
      await endAttempts(write.tx, TASK, [traceId]);
      if (await claim(write.tx, batch)) await work(write);
    });
  const passForGood = async ({ tx }: WriteContext, reason: string) => {
    await clearFailures(tx, TASK, [traceId]);
    await giveUp(tx, traceId, reason);
  };

  if ((await beginAttempt(context, TASK, traceId)) >= MAX_DEATHS)
    return pass((write) => passForGood(write, `The server stopped ${MAX_DEATHS} times while diagnosing it.`));
  try {
    await diagnoseFirst(context, waiting, traceId, onStored);
  } catch (error) {
    if (isTransientError(error)) {
      await context.db.write((tx) => endAttempts(tx, TASK, [traceId]));
      throw error;
    }
    await pass(async (write) => {
      const tries = ((await findFailure(write.tx, TASK, traceId))?.attempts ?? 0) + 1;
      if (tries >= MAX_TRIES) return passForGood(write, `It failed ${tries} times. ${describeCause(error)}`);
      await markRevised(write.tx, [traceId]);
      await setAside(write, TASK, traceId, error);
    });
  }
}

/**
 * Diagnoses the next few runs, after they were acknowledged and outside the write lock. False means that it has caught
 * up. Runs that came meanwhile should then gather for a moment, since a batch takes two writes however small it is.
 */
export async function diagnoseRuns(context: Context, onStored: OnStored): Promise<boolean> {
  const db = context.db.read;
  const [from, settled] = await Promise.all([diagnosedUpTo(db), settledSeq(db)]);
  const [allRevised, allArrived] = await Promise.all([
    db
      .select({ id: revisedTraces.id, traceId: revisedTraces.traceId, bytes: SIZED.bytes })
      .from(revisedTraces)
      .leftJoin(traces, eq(traces.id, revisedTraces.traceId))
      .where(activeItems(TASK, context.now)(revisedTraces.traceId))
      .orderBy(revisedTraces.id)
      .limit(RUNS_AT_ONCE),
    arrivedBetween(db, { from, settled }),
  ]);
  const [revised, arrived] = [firstByBytes(allRevised), firstByBytes(allArrived)];
  if (revised.length + arrived.length === 0) return false;
  const isBehind =
    Math.max(revised.length, arrived.length) === RUNS_AT_ONCE ||
    revised.length + arrived.length < allRevised.length + allArrived.length;

  // A batch that threw, or that a server died in, is taken a run at a time, to find the one at fault.
  if ((await beginAttempt(context, TASK, WHOLE_TASK)) === 0) {
    try {
      return (await diagnoseFirst(context, { from, arrived, revised }, WHOLE_TASK, onStored)) || isBehind;
    } catch (error) {
      throwIfTransient(error);
    }
  }
  // If this fails too, as when no thread can start, no run is to blame.
  await diagnoseStored(db, []);
  for (const [traceId, own] of groupBy(revised, (row) => row.traceId))
    await diagnoseAlone(context, traceId, { from, arrived: [], revised: own }, onStored);
  for (const [index, run] of arrived.entries()) {
    const waiting = { from: arrived[index - 1]?.seq ?? from, arrived: [run], revised: [] };
    await diagnoseAlone(context, run.id, waiting, onStored);
  }
  await context.db.write((tx) => endAttempts(tx, TASK, [WHOLE_TASK]));
  return true;
}
