import { traces } from "@/db";
import { agentsPastLimit, MAX_AGENTS } from "@/lib/agents/ensure-agent";
import { absorbChanges } from "@/lib/loop/absorb-changes";
import { recordScores } from "@/lib/loop/record-scores";
import type { NewScore } from "@/lib/observe/scores/score";
import { listPrices } from "@/lib/observe/prices/list-prices";
import { pastHorizon, retentionHorizon } from "@/lib/observe/traces/horizon";
import { allowImport, erasedAmong, nameOfRun } from "@/lib/observe/traces/tombstones";
import { parseTrace } from "@/lib/observe/traces/trace-input";
import { toTraceRow, type TraceRow } from "@/lib/observe/traces/trace-row";
import { transact, type Context } from "@/lib/platform/core/context";
import { FOREIGN } from "@/lib/observe/traces/foreign-traces";
import { outOfScope, reaches } from "@/lib/platform/access/scope";
import { storingNoContent } from "@/lib/agents/stores-content";
import { withoutContent } from "@/lib/observe/traces/without-content";
import { findRedactor } from "@/lib/platform/redaction/stored-rules";
import { correctClocks } from "./correct-clocks";
import { listedScores, outcomeScore } from "./ingest-scores";
import { joinTraces } from "./otlp/join-run";
import type { IngestResult } from "./read-batch";
import { foreignIds } from "./otlp/foreign-spans";
import { traceRedactor } from "./redact-trace";

/**
 * Stores the valid traces of a batch. Rollups, verdicts and triggers are in the same transaction, so they
 * are true by the time the batch is acknowledged. An item that is an Error is rejected with its message.
 * History counts in metrics only.
 */
export async function ingestTraces(
  context: Context,
  items: unknown[],
  { history = false, isOperator = false } = {},
): Promise<IngestResult> {
  const prices = await listPrices(context.db.read);
  const { scope = null, keyId = null } = context;
  const valid = new Map<TraceRow, { index: number; listed: NewScore[]; outcome: NewScore[] }>();
  const rejected: IngestResult["rejected"] = [];
  const redactor = await findRedactor(context.db.read);
  const redact = redactor ? traceRedactor(redactor) : (item: unknown) => item;
  const parsed = items.map((item) =>
    item instanceof Error ? item.message : parseTrace(redact(item), context.now),
  );
  const horizon = await retentionHorizon(context.db.read);
  const overLimit = await agentsPastLimit(
    context.db.read,
    new Set(
      parsed.flatMap((trace) =>
        typeof trace === "string" || !reaches(scope, trace.agentId) ? [] : trace.agentId,
      ),
    ),
  );
  parsed.forEach((trace, index) => {
    if (typeof trace === "string") rejected.push({ index, message: trace });
    else if (!reaches(scope, trace.agentId))
      rejected.push({ index, message: `agentId: ${outOfScope(scope, trace.agentId)}` });
    else if (overLimit.has(trace.agentId))
      rejected.push({ index, message: `agentId: is new, and there are ${MAX_AGENTS} agents already` });
    else if ((trace.startedAt ?? Infinity) < horizon)
      rejected.push({ index, message: `startedAt: ${pastHorizon(horizon)}` });
    else {
      const row = Object.assign(toTraceRow(trace, context.now, prices), { imported: history, keyId });
      const listed = listedScores(trace, row.id, isOperator);
      if (typeof listed === "string") return rejected.push({ index, message: listed });
      valid.set(row, { index, listed, outcome: outcomeScore(trace, row.id, isOperator) });
    }
  });
  if (valid.size === 0) return { accepted: 0, duplicates: 0, rejected };

  const accepted = await transact(context, async (write) => {
    const foreign = await foreignIds(
      write,
      [...valid.keys()].map((row) => row.id),
    );
    for (const [row, { index }] of valid) {
      if (!foreign.has(row.id)) continue;
      rejected.push({ index, message: `id: ${FOREIGN}` });
      valid.delete(row);
    }
    const names = [...valid.keys()].map((row) => nameOfRun(row.id));
    if (history) await allowImport(write.tx, names);
    const erased = await erasedAmong(write.tx, names);
    const rows = [...valid.keys()].filter((_, index) => !erased.has(names[index]!));
    const contentless = await storingNoContent(
      write.tx,
      rows.map((row) => row.agentId),
    );
    for (const row of rows) if (contentless.has(row.agentId)) Object.assign(row, withoutContent(row));
    await correctClocks(write, rows);
    const mended = await joinTraces(write, rows, prices);
    const added = await write.tx.insertNew(traces, ["id"], rows);
    await absorbChanges(write, [...mended, ...added.map((after) => ({ before: null, after }))]);
    const scores = [
      ...added.flatMap((row) => valid.get(row)!.outcome),
      ...rows.flatMap((row) => valid.get(row)!.listed),
    ];
    // A listed score whose id another team has is passed over, like any whose id is taken.
    await recordScores(write, scores, () => {});
    return added.length + mended.length;
  });
  return {
    accepted,
    duplicates: valid.size - accepted,
    rejected: rejected.sort((a, b) => a.index - b.index),
  };
}
