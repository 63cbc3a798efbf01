import { z } from "zod";
import type { Reader } from "@/db";
import { chunks } from "@/lib/platform/core/collections";
import { giveWay } from "@/lib/platform/core/give-way";
import { tracesWithSteps } from "@/lib/observe/traces/get-trace";
import { listTraces, traceQuery } from "@/lib/observe/traces/list-traces";
import type { RecordedTrace, TraceSummary } from "@/lib/observe/traces/trace";

const PAGE_RUNS = 100;
// Steps may be most of a trace, and how large they are is not known until they are read.
const RUNS_WITH_STEPS = 10;

const traceFilter = traceQuery.omit({ limit: true, cursor: true });
export const exportQuery = traceFilter.extend({ format: z.enum(["jsonl", "csv"]).default("jsonl") });

type TraceFilter = z.output<typeof traceFilter>;

/** Every matching run, newest first, a page at a time. */
export async function* summaryPages(db: Reader, filter: TraceFilter): AsyncGenerator<TraceSummary[]> {
  let cursor: string | undefined;
  do {
    const page = await listTraces(db, { ...filter, limit: PAGE_RUNS, cursor });
    yield page.items;
    cursor = page.nextCursor ?? undefined;
    await giveWay();
  } while (cursor);
}

export async function* wholeTraces(db: Reader, filter: TraceFilter): AsyncGenerator<RecordedTrace> {
  for await (const page of summaryPages(db, filter)) {
    for (const ids of chunks(
      page.map(({ id }) => id),
      RUNS_WITH_STEPS,
    )) {
      const traces = await tracesWithSteps(db, ids);
      yield* traces.sort((a, b) => ids.indexOf(a.id) - ids.indexOf(b.id));
    }
  }
}
