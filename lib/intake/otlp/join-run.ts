import { eq } from "drizzle-orm";
import { traces, type Transaction } from "@/db";
import { findRow } from "@/db/find-row";
import type { Price } from "@/lib/observe/prices/price";
import type { RunChange } from "@/lib/observe/traces/run-change";
import { MAX_STEPS, type StepInput } from "@/lib/observe/traces/trace-input";
import { hasPartialUsage, type TraceRow } from "@/lib/observe/traces/trace-row";
import { runUsage } from "@/lib/observe/traces/usage";
import type { WriteContext } from "@/lib/platform/core/context";
import { isJsonObject, type JsonObject } from "@/lib/platform/core/json";
import { HOUR } from "@/lib/platform/core/time";
import { contentSetting } from "@/lib/agents/stores-content";
import { withoutContent } from "@/lib/observe/traces/without-content";
import { mayJoin, replaceRuns, SPANS_KEPT_FOR, type SpanTrace } from "./assemble-trace";
import { asOneRun, findRuns, isWork } from "./find-runs";
import { mergeSteps } from "./merge-steps";
import type { Span } from "./span";
import { spansOf } from "./read-group";
import { findSpanTraces, runGroup, saveSpanTraces, wrappedRunId } from "./span-store";
import { toTrace } from "./to-trace";
import { dropStoredContent } from "./drop-content";

// A run that the SDK wraps has a trace of its own, and spans that name it. Either may come first.

/** Long, because a run that is only slow would count as a failure meanwhile. */
const WAIT_FOR_TRACE = HOUR;

type Reported = Pick<TraceRow, "input" | "output" | "context" | "steps"> & { statesUsage: boolean };

function reportedBy(row: TraceRow): Reported {
  const { input, output, context, steps } = row;
  const hasUsage = (row.inputTokens ?? row.outputTokens ?? row.costUsd) !== null;
  const statesUsage = hasUsage && !(steps as StepInput[] | null)?.some((step) => step.usage);
  return { input, output, context, steps, statesUsage };
}

/** What the spans change in a run. Its agent, version, session, times and outcome stay the wrapper's. */
function fromSpans(row: TraceRow, reported: Reported, sent: Span[], prices: Price[]): Partial<TraceRow> {
  const spans = sent.filter((span) => mayJoin(span, row.agentId));
  if (spans.length === 0) return { steps: row.steps };
  const traced = toTrace(asOneRun(spans), row.id);
  const steps = mergeSteps((reported.steps ?? []) as StepInput[], traced.steps!);
  const own = reported.context ?? {};
  const dropped = steps.length > MAX_STEPS && { droppedSteps: steps.length - MAX_STEPS };
  const context = isJsonObject(own) ? { ...(traced.context as JsonObject), ...dropped, ...own } : own;
  const usage = runUsage({ steps: hasPartialUsage({ context }) ? [] : steps }, prices, row.startedAt);
  // A run in a `with` block often states neither.
  const lacksContent = reported.input === null || (reported.output === null && row.error === null);
  const calls = (lacksContent ? findRuns(spans) : [])
    .filter((run) => run.anchor && run.spans.some(isWork))
    .sort((a, b) => a.anchor!.startedAt - b.anchor!.startedAt);
  const [first, last] = [calls[0], row.error === null ? calls.at(-1) : undefined];
  return {
    ...(!reported.statesUsage && usage),
    userId: row.userId ?? traced.userId ?? null,
    context,
    input: reported.input ?? (first && toTrace(first, row.id).input) ?? null,
    output: reported.output ?? (last && toTrace(last, row.id).output) ?? null,
    steps: steps.length > 0 ? steps.slice(0, MAX_STEPS) : null,
  };
}

async function joinStored(
  tx: Transaction,
  groupId: string,
  row: TraceRow,
  reported: Reported,
  prices: Price[],
): Promise<Partial<TraceRow>> {
  const spans = await spansOf(tx, groupId);
  const set = fromSpans(row, reported, spans, prices);
  if (await contentSetting(tx)(row.agentId)) return set;
  await dropStoredContent(tx, groupId, spans);
  const { input, output, context, steps } = withoutContent({ ...row, ...set });
  return { ...set, input, output, context, steps };
}

const joined = (group: SpanTrace, runId: string, reported: Reported): SpanTrace => ({
  ...group,
  reported,
  runIds: { incomplete: runId },
  dueAt: group.lastSpanAt + SPANS_KEPT_FOR,
});

/** Adds a run's spans to it, after more have come. Without its own trace they wait, and are no run. */
export async function joinSpans(
  { tx }: WriteContext,
  group: SpanTrace,
  prices: Price[],
): Promise<{ group: SpanTrace; changes: RunChange[] }> {
  const runId = wrappedRunId(group.id)!;
  const before = await findRow(tx, traces, "id", runId);
  const isStandIn = group.runIds !== null && group.reported === null;
  if (!before || isStandIn) {
    // A run that was deleted stays so.
    const wait = group.reported ? SPANS_KEPT_FOR : WAIT_FOR_TRACE;
    return { group: { ...group, dueAt: group.lastSpanAt + wait }, changes: [] };
  }
  const reported = (group.reported as Reported | null) ?? reportedBy(before);
  const set = await joinStored(tx, group.id, before, reported, prices);
  await tx.update(traces).set(set).where(eq(traces.id, runId));
  return { group: joined(group, runId, reported), changes: [{ before, after: { ...before, ...set } }] };
}

/**
 * Adds to these runs, which are about to be stored, the spans that came before them. Gives the changes to those
 * that took the place of an incomplete run, made from their spans when they were given up.
 */
export async function joinTraces(
  write: WriteContext,
  rows: TraceRow[],
  prices: Price[],
): Promise<RunChange[]> {
  const { tx } = write;
  const groups = await findSpanTraces(
    tx,
    rows.map((row) => runGroup(row.id)),
  );
  const [changed, changes] = [[] as SpanTrace[], [] as RunChange[]];
  for (const row of groups.size > 0 ? rows : []) {
    const group = groups.get(runGroup(row.id));
    if (!group || group.reported) continue;
    groups.delete(group.id);
    const reported = reportedBy(row);
    Object.assign(row, await joinStored(tx, group.id, row, reported, prices));
    if (group.runIds) changes.push(...(await replaceRuns(write, group, [row])));
    changed.push(joined(group, row.id, reported));
  }
  await saveSpanTraces(tx, changed);
  return changes;
}
