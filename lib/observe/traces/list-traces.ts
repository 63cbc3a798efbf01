import { and, desc, eq, gte, lt, or, sql, type Column, type SQL } from "drizzle-orm";
import { z } from "zod";
import { traces, type Reader } from "@/db";
import { giveWay } from "@/lib/platform/core/give-way";
import { decodeCursor, encodeCursor, pageQuery, toPage, type Page } from "@/lib/platform/core/paging";
import { clientId, storable } from "@/lib/platform/core/text";
import { timeInput } from "@/lib/platform/core/time";
import { failureClass } from "./failure-class";
import { isFailure } from "./recent-runs";
import type { TraceSummary } from "./trace";
import { presentSummary, SUMMARY_COLUMNS } from "./trace-row";

// A filter that no index serves is tried on a slice of runs at a time, with ingest let in between. After
// the last slice the answer may be short, and its cursor goes on from there.
const SLICE_RUNS = 1000;
const MAX_SLICES = 200;

export const traceQuery = pageQuery.extend({
  agentId: clientId.optional(),
  success: z.stringbool({ truthy: ["true"], falsy: ["false"] }).optional(),
  failureClass: failureClass.optional(),
  configVersion: z.coerce.number().int().min(1).optional(),
  sessionId: clientId.optional(),
  from: timeInput.optional(),
  to: timeInput.optional(),
  q: z.string().trim().max(500).overwrite(storable).optional().describe("Text to find, in any letter case"),
});

export type TraceQuery = z.output<typeof traceQuery>;

const position = z.tuple([z.int(), z.int()]);
type Position = z.infer<typeof position>;

const NEWEST_FIRST = [desc(traces.startedAt), desc(traces.seq)];
const olderThan = ([at, seq]: Position): SQL => sql`(${traces.startedAt}, ${traces.seq}) < (${at}, ${seq})`;
const downTo = ([at, seq]: Position): SQL => sql`(${traces.startedAt}, ${traces.seq}) >= (${at}, ${seq})`;

export async function listTraces(db: Reader, query: TraceQuery): Promise<Page<TraceSummary>> {
  const rows: Omit<typeof traces.$inferSelect, "steps">[] = [];
  let start = decodeCursor(position, query.cursor);

  for (let slice = 0; slice < MAX_SLICES; slice++) {
    // Given two bounds on one side, SQLite may seek by the looser, so each side gets one.
    const upper = start
      ? olderThan(start)
      : query.to === undefined
        ? undefined
        : lt(traces.startedAt, query.to);
    const lower = query.from === undefined ? undefined : gte(traces.startedAt, query.from);
    const [last] = await db
      .select({ startedAt: traces.startedAt, seq: traces.seq })
      .from(traces)
      .where(and(indexedFilter(query), upper, lower))
      .orderBy(...NEWEST_FIRST)
      .limit(1)
      .offset(SLICE_RUNS);
    const end: Position | undefined = last && [last.startedAt, last.seq];

    const found = await db
      .select(SUMMARY_COLUMNS)
      .from(traces)
      .where(and(indexedFilter(query), upper, end ? downTo(end) : lower, scannedFilter(query)))
      .orderBy(...NEWEST_FIRST)
      .limit(query.limit + 1 - rows.length);
    rows.push(...found);
    if (!end || rows.length > query.limit) {
      return toPage(rows, query.limit, (row) => [row.startedAt, row.seq], presentSummary);
    }
    start = end;
    await giveWay();
  }
  return { items: rows.map(presentSummary), nextCursor: encodeCursor(start) };
}

function indexedFilter({ agentId, success, failureClass, sessionId }: TraceQuery): SQL | undefined {
  if (sessionId !== undefined) return eq(traces.sessionId, sessionId);
  if (agentId === undefined) return undefined;
  return and(eq(traces.agentId, agentId), success === false || failureClass ? isFailure : undefined);
}

function scannedFilter({ agentId, success, failureClass, configVersion, q }: TraceQuery): SQL | undefined {
  return and(
    success === undefined ? undefined : eq(traces.success, success),
    failureClass && eq(traces.failureClass, failureClass),
    configVersion === undefined ? undefined : eq(traces.configVersion, configVersion),
    agentId === undefined ? undefined : eq(traces.agentId, agentId),
    q ? containing(q) : undefined,
  );
}

function containing(text: string): SQL | undefined {
  // The columns are joined, since on SQLite each lower() is a call into JavaScript.
  const holds = (needle: string, ...columns: Column[]): SQL => {
    const pattern = `%${needle.toLowerCase().replace(/[\\%_]/g, "\\$&")}%`;
    return sql`lower(concat_ws('\u001f', ${sql.join(columns, sql`, `)})) like ${pattern} escape '\\'`;
  };
  const [plain, json] = [
    [traces.id, traces.task, traces.error, traces.sessionId],
    [traces.input, traces.output],
  ];
  const asInJson = JSON.stringify(text).slice(1, -1);
  return asInJson === text
    ? holds(text, ...plain, ...json)
    : or(holds(text, ...plain), holds(asInJson, ...json));
}
