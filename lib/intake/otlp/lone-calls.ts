import { and, between, desc, inArray } from "drizzle-orm";
import { spans, type Reader } from "@/db";
import { absorbChanges } from "@/lib/loop/absorb-changes";
import type { RunChange } from "@/lib/observe/traces/run-change";
import { chunks, groupBy } from "@/lib/platform/core/collections";
import type { WriteContext } from "@/lib/platform/core/context";
import { MINUTE } from "@/lib/platform/core/time";
import { isSameScope } from "@/lib/platform/access/scope";
import { replaceRuns } from "./assemble-trace";
import { callKey, repeatsAmong } from "./repeated-calls";
import { findSpanTraces, forgetSpanTraces, SIZED_SPAN, spansInParts, type SpanRow } from "./span-store";

// A model client's report of a call is often a trace of its own, and may come in any request.

const LONGEST_CALL = 10 * MINUTE;
const MAX_FETCHED = 2000;

/** Lone calls and the others are filed apart, so that a service with only one kind finds nothing to read. */
const [LONE, NESTED] = ["l", "n"];
const isLone = (row: SpanRow): boolean => row.callKey?.[0] === LONE;
const counterpartKey = (row: SpanRow): string => (isLone(row) ? NESTED : LONE) + row.callKey!.slice(1);

export function withCallKey(row: SpanRow): SpanRow {
  const { parentId, startedAt, overrides } = row.span;
  // One that names a wrapped run is compared with that run's other spans.
  const key = parentId === null && overrides.runId ? null : callKey(row.span);
  return {
    ...row,
    callKey: key && (parentId === null ? LONE : NESTED) + key,
    calledAt: key ? startedAt : null,
  };
}

function repeatedIn(calls: SpanRow[]): SpanRow[] {
  if (!calls.some(isLone) || calls.every(isLone)) return [];
  const repeats = new Set(
    [...groupBy(calls, (row) => row.callKey!.slice(1)).values()].flatMap((alike) =>
      repeatsAmong(
        alike.map((row) => row.span),
        (_, inner) => inner.parentId === null,
      ),
    ),
  );
  return calls.filter((row) => repeats.has(row.span));
}

async function storedCounterparts(db: Reader, calls: SpanRow[]): Promise<SpanRow[]> {
  const found: SpanRow[] = [];
  for (const some of chunks(calls)) {
    const from = Math.min(...some.map((row) => row.span.startedAt - (isLone(row) ? LONGEST_CALL : 0)));
    const to = Math.ceil(Math.max(...some.map(({ span }) => span.startedAt + span.durationMs)));
    const sized = await db
      .select(SIZED_SPAN)
      .from(spans)
      .where(
        and(
          inArray(spans.callKey, [...new Set(some.map(counterpartKey))]),
          between(spans.calledAt, from, to),
        ),
      )
      .orderBy(desc(spans.calledAt))
      .limit(MAX_FETCHED);
    for await (const rows of spansInParts(db, sized))
      for (const { span, ...row } of rows) {
        // Their key stands for their content.
        const { input, output, logged, toolSchemas, ...rest } = span;
        found.push({ ...row, span: rest });
      }
  }
  // One team's call must not stand for another's.
  return found.filter(({ span }) =>
    isSameScope(span.senderScope ?? null, calls[0]!.span.senderScope ?? null),
  );
}

/** Leaves out the lone calls that a framework reports too, and takes back the runs that earlier ones became. */
export async function withoutLoneRepeats(write: WriteContext, rows: SpanRow[]): Promise<SpanRow[]> {
  const { tx } = write;
  const calls = rows.filter((row) => row.callKey);
  const repeats = new Set(repeatedIn(calls));
  const open = calls.filter((row) => !repeats.has(row));
  const stored = await storedCounterparts(tx, open);
  for (const row of repeatedIn([...open, ...stored])) repeats.add(row);

  const changes: RunChange[] = [];
  const mistaken = stored.flatMap((row) => (repeats.has(row) ? row.traceId : []));
  for (const trace of (await findSpanTraces(tx, mistaken)).values()) {
    changes.push(...(await replaceRuns(write, trace, [])));
    await forgetSpanTraces(tx, [trace.id]);
  }
  if (changes.length > 0) await absorbChanges(write, changes);
  return rows.filter((row) => !repeats.has(row));
}
