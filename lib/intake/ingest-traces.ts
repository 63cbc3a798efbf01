import { agentsPastLimit, MAX_AGENTS } from "@/lib/agents/ensure-agent";
import { listPrices } from "@/lib/observe/prices/list-prices";
import { pastHorizon, retentionHorizon } from "@/lib/observe/traces/horizon";
import { parseTrace } from "@/lib/observe/traces/trace-input";
import { toTraceRow } from "@/lib/observe/traces/trace-row";
import { coalesce } from "@/lib/platform/core/coalesce";
import type { Context } from "@/lib/platform/core/context";
import { FOREIGN } from "@/lib/observe/traces/foreign-traces";
import { outOfScope, reaches } from "@/lib/platform/access/scope";
import { findRedactor } from "@/lib/platform/redaction/stored-rules";
import { listedScores, outcomeScore } from "./ingest-scores";
import { roughSize } from "./pieces";
import type { IngestResult } from "./read-batch";
import { traceRedactor } from "./redact-trace";
import { storeTraces, type ValidTrace } from "./store-traces";

const readSettings = coalesce(({ read }, _: null[]) =>
  Promise.all([listPrices(read), findRedactor(read), retentionHorizon(read)]),
);
const findPastLimit = coalesce(({ read }, ids: string[][]) => agentsPastLimit(read, new Set(ids.flat())));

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
  const [prices, redactor, horizon] = await readSettings(context.db, null);
  const { scope = null, keyId = null } = context;
  const valid: ValidTrace[] = [];
  const rejected: IngestResult["rejected"] = [];
  const redact = redactor ? traceRedactor(redactor) : (item: unknown) => item;
  const parsed = items.map((item) =>
    item instanceof Error ? item.message : parseTrace(redact(item), context.now),
  );
  const overLimit = await findPastLimit(
    context.db,
    parsed.flatMap((trace) =>
      typeof trace === "string" || !reaches(scope, trace.agentId) ? [] : trace.agentId,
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
      const bytes = roughSize([row.task, row.error, row.context, row.input, row.output, row.steps, listed]);
      valid.push({ row, index, bytes, listed, outcome: outcomeScore(trace, row.id, isOperator) });
    }
  });
  if (valid.length === 0) return { accepted: 0, duplicates: 0, rejected };

  const { accepted, foreign } = await storeTraces({ context, traces: valid, prices, history });
  for (const index of foreign) rejected.push({ index, message: `id: ${FOREIGN}` });
  return {
    accepted,
    duplicates: valid.length - foreign.length - accepted,
    rejected: rejected.sort((a, b) => a.index - b.index),
  };
}
