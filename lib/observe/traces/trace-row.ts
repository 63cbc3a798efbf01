import { getTableColumns } from "drizzle-orm";
import { traces } from "@/db";
import { newId } from "@/lib/platform/core/ids";
import { isJsonObject } from "@/lib/platform/core/json";
import { toIso } from "@/lib/platform/core/time";
import type { Price } from "@/lib/observe/prices/price";
import { classifyFailure, type FailureClass } from "./failure-class";
import type { RecordedTrace, Step, TraceSummary } from "./trace";
import type { Outcome, StepInput, TraceInput } from "./trace-input";
import { runUsage, toUsage } from "./usage";

export type TraceRow = Omit<typeof traces.$inferSelect, "seq">;

const { steps: _steps, ...columnsWithoutSteps } = getTableColumns(traces);
export const SUMMARY_COLUMNS = columnsWithoutSteps;

export function failureClassOf(
  success: boolean,
  { error, steps }: Pick<TraceInput, "error" | "steps">,
): FailureClass | null {
  return success ? null : classifyFailure(error ?? steps?.findLast((step) => step.error)?.error);
}

/** Whether a model call lost its usage on the way, so that the sum over the steps is not the run's. */
export const hasPartialUsage = ({ context }: Pick<TraceRow, "context">): boolean =>
  isJsonObject(context) && context.partialUsage === true;

export function toTraceRow(trace: TraceInput, now: number, prices: Price[]): TraceRow {
  const success = trace.outcome?.success ?? (trace.success && !trace.incomplete);
  const startedAt = trace.startedAt ?? now - Math.ceil(trace.durationMs);
  const usage = hasPartialUsage({ context: trace.context })
    ? toUsage(trace.usage ?? {})
    : runUsage(trace, prices, startedAt);
  return {
    id: trace.id ?? newId(),
    agentId: trace.agentId,
    startedAt,
    endedAt: startedAt + Math.ceil(trace.durationMs),
    durationMs: trace.durationMs,
    success,
    failureClass: failureClassOf(success, trace),
    incomplete: trace.incomplete ? "abandoned" : null,
    imported: false,
    keyId: null,
    outcome: trace.outcome ?? null,
    configVersion: trace.configVersion ?? null,
    sessionId: trace.sessionId ?? null,
    userId: trace.userId ?? null,
    // Named one by one, since a spread here makes every row slower to build and to read.
    inputTokens: usage.inputTokens,
    outputTokens: usage.outputTokens,
    cacheReadTokens: usage.cacheReadTokens,
    cacheWriteTokens: usage.cacheWriteTokens,
    reasoningTokens: usage.reasoningTokens,
    costUsd: usage.costUsd,
    task: trace.task ?? null,
    error: trace.error ?? null,
    context: trace.context ?? null,
    input: trace.input ?? null,
    output: trace.output ?? null,
    steps: trace.steps?.length ? trace.steps : null,
  };
}

export function presentSummary(row: Omit<TraceRow, "steps">): TraceSummary {
  return {
    id: row.id,
    agentId: row.agentId,
    success: row.success,
    durationMs: row.durationMs,
    startedAt: toIso(row.startedAt),
    task: row.task,
    error: row.error,
    failureClass: row.failureClass as FailureClass | null,
    incomplete: row.incomplete !== null,
    outcome: row.outcome as Outcome | null,
    configVersion: row.configVersion,
    sessionId: row.sessionId,
    userId: row.userId,
    input: row.input,
    output: row.output,
    context: row.context,
    usage: toUsage(row),
  };
}

export function presentRun(row: TraceRow): RecordedTrace {
  return { ...presentSummary(row), steps: presentSteps(row) };
}

export function presentSteps(row: Pick<TraceRow, "steps">): Step[] {
  return ((row.steps ?? []) as StepInput[]).map(({ usage, ...step }) => ({
    id: step.id ?? null,
    parentId: step.parentId ?? null,
    kind: step.kind,
    name: step.name,
    startedAt: toIso(step.startedAt ?? null),
    durationMs: step.durationMs ?? null,
    input: step.input ?? null,
    output: step.output ?? null,
    error: step.error ?? null,
    model: step.model ?? null,
    usage: usage ? toUsage(usage) : null,
  }));
}
