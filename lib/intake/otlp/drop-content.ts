import { and, eq, inArray } from "drizzle-orm";
import { spans, waitingContent, type Transaction } from "@/db";
import type { StoresContent } from "@/lib/agents/stores-content";
import { errorWithoutContent } from "@/lib/observe/traces/without-content";
import { chunks, groupBy } from "@/lib/platform/core/collections";
import type { Json } from "@/lib/platform/core/json";
import { label } from "./attributes";
import type { RawLog } from "./read-request";
import { ownAnswer } from "./run-content";
import type { Span } from "./span";
import { isInGroup, type SpanRow } from "./span-store";

// For agents that store no content. A span may not tell whose it is, and then loses its content once its run does.

const NOT_STORED = "(not stored)";

/** Whether a run succeeded depends on whether it had an answer, and of what shape, so that much is kept. */
function outputShape(span: Span): Json | undefined {
  if (span.output === undefined) return undefined;
  const answer = ownAnswer(span);
  return !answer ? "" : Array.isArray(answer) ? [] : NOT_STORED;
}

function spanWithoutContent(span: Span): Span {
  const { toolSchemas, firstTask, logged, ...rest } = span;
  return {
    ...rest,
    input: span.input === undefined ? undefined : NOT_STORED,
    output: outputShape(span),
    error: span.error && errorWithoutContent(span.error),
    contentDropped: true,
  };
}

async function allStore(storesContent: StoresContent, names: (string | undefined)[]): Promise<boolean> {
  for (const name of new Set(names)) if (name !== undefined && !(await storesContent(name))) return false;
  return true;
}

const statedAgent = (span: Span): string | undefined =>
  span.overrides.agentId ?? span.resourceOverrides.agentId;

/** Drops the content of spans that name such an agent. Where they state none, any name in their trace counts. */
export async function dropSentContent(
  storesContent: StoresContent,
  rows: SpanRow[],
  importedAs?: string,
): Promise<SpanRow[]> {
  const dropped = new Set<SpanRow>();
  for (const ofTrace of groupBy(rows, (row) => row.traceId).values()) {
    const stated = ofTrace.flatMap(({ span }) => importedAs ?? statedAgent(span) ?? []);
    const names =
      stated.length > 0
        ? stated
        : ofTrace.flatMap(({ span }) => [span.agentName, span.impliedName, span.service]);
    if (await allStore(storesContent, names)) continue;
    for (const row of ofTrace) {
      const own = importedAs ?? statedAgent(row.span);
      if (own === undefined || !(await storesContent(own))) dropped.add(row);
    }
  }
  return rows.map((row) => (dropped.has(row) ? { ...row, span: spanWithoutContent(row.span) } : row));
}

/** Drops the content of these stored spans of a group, and what waits for spans of their traces. */
export async function dropStoredContent(tx: Transaction, groupId: string, ofRun: Span[]): Promise<void> {
  const ids = ofRun.flatMap((span) => (span.contentDropped ? [] : span.id));
  const traceIds = new Set([groupId]);
  for (const some of chunks(ids)) {
    for (const { traceId, id, span } of await tx
      .select()
      .from(spans)
      .where(and(isInGroup(groupId), inArray(spans.id, some)))) {
      traceIds.add(traceId);
      await tx
        .update(spans)
        .set({ span: spanWithoutContent(span as Span) })
        .where(and(eq(spans.traceId, traceId), eq(spans.id, id)));
    }
  }
  for (const some of chunks([...traceIds]))
    await tx.delete(waitingContent).where(inArray(waitingContent.traceId, some));
}

export function mayKeepLog(storesContent: StoresContent, { attributes, resource }: RawLog): Promise<boolean> {
  const stated = label(attributes.get("ratchet.agent_id") ?? resource.get("ratchet.agent_id"));
  const implied = [attributes.get("gen_ai.agent.name"), resource.get("service.name")].map(label);
  return allStore(storesContent, stated ? [stated] : implied);
}
