import { agents, traces, type Database } from "@/db";
import { isTransientError } from "@/db/faults";
import { findRows } from "@/db/find-row";
import { storingNoContent } from "@/lib/agents/stores-content";
import { absorbChanges } from "@/lib/loop/absorb-changes";
import { recordScores } from "@/lib/loop/record-scores";
import type { Price } from "@/lib/observe/prices/price";
import type { NewScore } from "@/lib/observe/scores/score";
import { allowImport, erasedAmong, nameOfRun } from "@/lib/observe/traces/tombstones";
import type { TraceRow } from "@/lib/observe/traces/trace-row";
import { withoutContent } from "@/lib/observe/traces/without-content";
import { unite } from "@/lib/platform/access/scope";
import { coalesce } from "@/lib/platform/core/coalesce";
import { groupBy } from "@/lib/platform/core/collections";
import { SENDER, transact, type Context, type WriteContext } from "@/lib/platform/core/context";
import { stringifyJson } from "@/lib/platform/core/json";
import { correctBatches, type ExtentOf } from "./correct-clocks";
import { foreignIds } from "./otlp/foreign-spans";
import { joinTraces } from "./otlp/join-run";
import { findSpanTraces, runGroup } from "./otlp/span-store";
import { toPieces, WRITE_LIMITS } from "./pieces";

export interface ValidTrace {
  row: TraceRow;
  /** Its place in the request. */
  index: number;
  listed: NewScore[];
  outcome: NewScore[];
  bytes: number;
}

export interface Batch {
  context: Context;
  traces: ValidTrace[];
  prices: Price[];
  history: boolean;
  extentOf?: ExtentOf;
}

export interface Stored {
  accepted: number;
  /** The places of the traces whose ids another team has. */
  foreign: number[];
}

/** A batch during one attempt at its write. */
type Part = Batch & Stored;

const rowsIn = ({ listed }: ValidTrace): number => 1 + listed.length;

/** A large batch takes several writes, so after an error some of it may be stored. */
export async function storeTraces(batch: Batch): Promise<Stored> {
  // Of two traces with one id the first counts, so the second must not get ahead of it.
  const firsts = new Map(batch.traces.toReversed().map(({ row }) => [row.id, row]));
  const pieces = toPieces(batch.traces, (trace) => {
    const { agentId, endedAt } = firsts.get(trace.row.id)!;
    return { sender: agentId, endedAt, rows: rowsIn(trace), bytes: trace.bytes };
  });
  const all: Stored = { accepted: 0, foreign: [] };
  for (const { items, extents } of pieces) {
    const { accepted, foreign } = await storePiece({
      ...batch,
      traces: items,
      extentOf: (row) => extents?.get(row.agentId),
    });
    all.accepted += accepted;
    all.foreign.push(...foreign);
  }
  return all;
}

/**
 * Small batches that wait together share one write, whose statements are as few as for one of them. If it fails,
 * each is tried by itself, so that only the one at fault gets the error.
 */
async function storePiece(batch: Batch): Promise<Stored> {
  const { db } = batch.context;
  const storeAlone = async () => (await store(db, [batch])).get(batch)!;
  if (batch.history || !fits([batch])) return storeAlone();
  return (await storeShared(db, batch))?.get(batch) ?? storeAlone();
}

const storeShared = coalesce(
  (db, batches: Batch[]) =>
    store(db, batches).catch((error) => {
      if (batches.length === 1 || isTransientError(error)) throw error;
      return null;
    }),
  (waiting) => {
    let count = 1;
    while (count < waiting.length && fits(waiting.slice(0, count + 1))) count++;
    return count;
  },
);

/** An agent has one sender in a write, in whose name the events that its runs cause are recorded. */
function fits(batches: Batch[]): boolean {
  const senders = sendersOf(batches);
  const all = batches.flatMap((batch) => batch.traces);
  return (
    senders.size <= WRITE_LIMITS.senders &&
    all.reduce((sum, trace) => sum + rowsIn(trace), 0) <= WRITE_LIMITS.rows &&
    all.reduce((sum, { bytes }) => sum + bytes, 0) <= WRITE_LIMITS.bytes &&
    batches.every(({ context, traces }) =>
      traces.every(({ row }) => senders.get(row.agentId) === context.actor),
    )
  );
}

function sendersOf(batches: Batch[]): Map<string, string> {
  const senders = new Map<string, string>();
  for (const { context, traces } of batches)
    for (const { row } of traces) senders.set(row.agentId, context.actor);
  return senders;
}

function store(db: Database, batches: Batch[]): Promise<Map<Batch, Stored>> {
  const senders = sendersOf(batches);
  const context = {
    db,
    actor: SENDER,
    now: Math.max(...batches.map(({ context }) => context.now)),
    scope: batches.map(({ context }) => context.scope ?? null).reduce(unite),
  };
  async function work(write: WriteContext): Promise<Map<Batch, Stored>> {
    const parts = batches.map((batch) => ({
      ...batch,
      // The rows change on their way in, and this may not be the last attempt. With `seq` added later, each copy would
      // get a shape of its own, which slows down all that reads it.
      traces: batch.traces.map((trace) => ({ ...trace, row: { seq: 0, ...trace.row } })),
      accepted: 0,
      foreign: [],
    }));
    await storeParts({ ...write, senders }, parts);
    return new Map(batches.map((batch, index) => [batch, parts[index]!]));
  }
  return transact(context, work, { agents: [...senders.keys()] });
}

const rowsOf = (parts: Part[]): TraceRow[] => parts.flatMap((part) => part.traces.map(({ row }) => row));

async function storeParts(write: WriteContext, parts: Part[]): Promise<void> {
  const { tx } = write;
  const sent = rowsOf(parts);
  const [names, agentIds] = [sent.map(({ id }) => nameOfRun(id)), [...write.senders!.keys()]];
  const checkingOwners = dropForeign(write, parts);
  if (parts[0]!.history) {
    await checkingOwners;
    await allowImport(
      tx,
      rowsOf(parts).map(({ id }) => nameOfRun(id)),
    );
  }
  const [erased, contentless, known, spanGroups] = await Promise.all([
    erasedAmong(tx, names),
    storingNoContent(tx, agentIds),
    findRows(tx, agents, "id", agentIds),
    findSpanTraces(
      tx,
      sent.map(({ id }) => runGroup(id)),
    ),
    checkingOwners,
  ]);
  // Adding an agent would ask for it too, but only after the runs had been sent in vain.
  if (known.size < agentIds.length) tx.lockAll();
  for (const part of erased.size > 0 ? parts : [])
    part.traces = part.traces.filter(({ row }) => !erased.has(nameOfRun(row.id)));

  const rows = rowsOf(parts);
  for (const row of rows) if (contentless.has(row.agentId)) Object.assign(row, withoutContent(row));
  const batches = parts.map((part) => ({
    rows: rowsOf([part]),
    now: part.context.now,
    extentOf: part.extentOf,
  }));
  await correctBatches(write, batches, known);
  const mended = spanGroups.size > 0 ? await joinTraces(write, rows, parts.at(-1)!.prices) : [];
  const added = new Set(await tx.insertNew(traces, ["id"], rows));

  const mendedIds = new Set(mended.map(({ before, after }) => (after ?? before)!.id));
  const repeated = new Set(rows.filter((row) => !added.has(row) && !mendedIds.delete(row.id)));
  // An id may have been taken since it was checked, by an earlier batch of this write or on another server.
  if (repeated.size > 0) await dropForeign(write, parts, (row) => repeated.has(row));
  for (const part of parts)
    for (const { row, listed } of part.traces) {
      if (!repeated.has(row)) part.accepted++;
      // Its scores go to the stored run, which may be another agent's.
      else if (listed.length > 0) tx.lockAll();
    }
  await absorbChanges(write, [...mended, ...[...added].map((after) => ({ before: null, after }))]);
  await storeScores(write, parts, added);
}

/** Takes from each limited sender's part the traces whose ids another team has. */
async function dropForeign(
  write: WriteContext,
  parts: Part[],
  isInDoubt: (row: TraceRow) => boolean = () => true,
): Promise<void> {
  const limited = parts.filter(({ context }) => context.scope);
  const idsOf = (some: Part[]) => rowsOf(some).flatMap((row) => (isInDoubt(row) ? row.id : []));
  // Mostly nobody has any of the ids, which one look shows for all senders.
  const taken = limited.length > 1 && (await foreignIds({ ...write, scope: [] }, idsOf(limited)));
  for (const part of limited) {
    const ids = idsOf([part]).filter((id) => !taken || taken.has(id));
    if (ids.length === 0) continue;
    const foreign = await foreignIds({ ...write, scope: part.context.scope }, ids);
    for (const { row, index } of part.traces) if (foreign.has(row.id)) part.foreign.push(index);
    part.traces = part.traces.filter(({ row }) => !foreign.has(row.id));
  }
}

async function storeScores(write: WriteContext, parts: Part[], added: Set<TraceRow>): Promise<void> {
  const scoresOf = ({ traces, context: { actor } }: Part): NewScore[] =>
    [
      ...traces.flatMap(({ row, outcome }) => (added.has(row) ? outcome : [])),
      ...traces.flatMap(({ listed }) => listed),
    ].map((score) => ({ ...score, actor: score.actor ?? actor }));
  for (const alike of groupBy(parts, ({ context }) => stringifyJson(context.scope ?? null)).values())
    // A listed score whose id another team has is passed over, like any whose id is taken.
    await recordScores({ ...write, scope: alike[0]!.context.scope }, alike.flatMap(scoresOf), () => {});
}
