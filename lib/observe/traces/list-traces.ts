import { and, desc, eq, gte, inArray, lt, lte, sql, type SQL } from "drizzle-orm";
import { z } from "zod";
import { diagnoses, runScores, traces, type Reader } from "@/db";
import { firstByBytes } from "@/db/read-size";
import { scoreName } from "@/lib/agents/settings/scores";
import { Refusal } from "@/lib/platform/core/errors";
import { decodeCursor, encodeCursor, pageQuery, type Page } from "@/lib/platform/core/paging";
import { clientId, storable } from "@/lib/platform/core/text";
import { timeInput } from "@/lib/platform/core/time";
import { workerQuery } from "@/lib/platform/core/workers";
import { hasId } from "@/lib/platform/redaction/stored-rules";
import { failureClass } from "./failure-class";
import { isFailure } from "./recent-runs";
import { holdsText, literally } from "./search-text";
import type { TraceSummary } from "./trace";
import { presentSummary, SUMMARY_COLUMNS } from "./trace-row";
import { SUMMARY_BYTES } from "./whole-runs";

// A filter that no index serves is tried on a slice of runs at a time. After the last slice the answer may be
// short, and its cursor goes on from there.
const SLICE_RUNS = 1000;
const MAX_SLICES = 200;
const SEARCHED = [
  traces.id,
  traces.task,
  traces.error,
  traces.sessionId,
  traces.userId,
  traces.input,
  traces.output,
];

export const traceQuery = pageQuery.extend({
  agentId: clientId.optional(),
  success: z.stringbool({ truthy: ["true"], falsy: ["false"] }).optional(),
  failureClass: failureClass.optional(),
  configVersion: z.coerce.number().int().min(1).optional(),
  sessionId: clientId.optional(),
  userId: clientId.optional(),
  from: timeInput.optional(),
  to: timeInput.optional(),
  score: scoreName.optional().describe("Runs that have a score of this name"),
  scoreAtLeast: z.coerce.number().optional(),
  scoreAtMost: z.coerce.number().optional(),
  finding: z
    .string()
    .regex(/^\w{1,100}$/, "must be a type of finding, such as error_result")
    .optional(),
  q: z.string().trim().max(500).overwrite(storable).optional().describe("Text to find, in any letter case"),
});

export type TraceQuery = z.output<typeof traceQuery>;

export function refuseUnnamedScore({ score, scoreAtLeast, scoreAtMost }: Partial<TraceQuery>): void {
  if (score === undefined && (scoreAtLeast ?? scoreAtMost) !== undefined)
    throw new Refusal("invalid", "score: is required with scoreAtLeast or scoreAtMost");
}

export const position = z.tuple([z.int(), z.int()]);
type Position = z.infer<typeof position>;
type Found = Record<"startedAt" | "seq" | "bytes", number>;

export const NEWEST_FIRST = [desc(traces.startedAt), desc(traces.seq)];
const olderThan = ([at, seq]: Position): SQL => sql`(${traces.startedAt}, ${traces.seq}) < (${at}, ${seq})`;
const downTo = ([at, seq]: Position): SQL => sql`(${traces.startedAt}, ${traces.seq}) >= (${at}, ${seq})`;

/** `also` narrows the list further. `bytes` is what the caller will load of each run, and ends a page early. */
export async function listTraces(
  db: Reader,
  query: TraceQuery,
  {
    also,
    slices = MAX_SLICES,
    bytes = SUMMARY_BYTES,
  }: { also?: SQL; slices?: number; bytes?: SQL<number> } = {},
): Promise<Page<TraceSummary>> {
  refuseUnnamedScore(query);
  const rows: Found[] = [];
  const [ofSession, ofUser] = [
    await hasId(db, traces.sessionId, query.sessionId),
    await hasId(db, traces.userId, query.userId),
  ];
  const indexed = ofSession ?? indexedFilter(query);
  let start = decodeCursor(position, query.cursor);

  for (let slice = 0; slice < slices; slice++) {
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
      .where(and(indexed, upper, lower))
      .orderBy(...NEWEST_FIRST)
      .limit(1)
      .offset(SLICE_RUNS);
    const end: Position | undefined = last && [last.startedAt, last.seq];

    const found = await db
      .select({ startedAt: traces.startedAt, seq: traces.seq, bytes })
      .from(traces)
      .where(and(indexed, upper, end ? downTo(end) : lower, scannedFilter(query), ofUser, also))
      .orderBy(...NEWEST_FIRST)
      .limit(query.limit + 1 - rows.length);
    rows.push(...found);
    if (!end || rows.length > query.limit) return loadPage(db, rows, query.limit);
    start = end;
  }
  return loadPage(db, rows, query.limit, start);
}

/** For a page, whose filters may have to be tried on very many runs. */
export const searchTraces = workerQuery("searchTraces", (db, query: TraceQuery) => listTraces(db, query));

/** Large runs end a page early. `searchedTo` is where to go on if all that were found fit. */
async function loadPage(
  db: Reader,
  found: Found[],
  limit: number,
  searchedTo?: Position,
): Promise<Page<TraceSummary>> {
  const shown = firstByBytes(found.slice(0, limit));
  const rows = await db
    .select(SUMMARY_COLUMNS)
    .from(traces)
    .where(
      inArray(
        traces.seq,
        shown.map(({ seq }) => seq),
      ),
    );
  const bySeq = new Map(rows.map((row) => [row.seq, presentSummary(row)]));
  const next = shown.length < found.length ? [shown.at(-1)!.startedAt, shown.at(-1)!.seq] : searchedTo;
  return {
    items: shown.flatMap(({ seq }) => bySeq.get(seq) ?? []),
    nextCursor: next ? encodeCursor(next) : null,
  };
}

function indexedFilter({ agentId, success, failureClass }: TraceQuery): SQL | undefined {
  if (agentId === undefined) return undefined;
  return and(eq(traces.agentId, agentId), success === false || failureClass ? isFailure : undefined);
}

function scannedFilter(query: TraceQuery): SQL | undefined {
  const { agentId, success, failureClass, configVersion, score, finding, q } = query;
  return and(
    success === undefined ? undefined : eq(traces.success, success),
    failureClass && eq(traces.failureClass, failureClass),
    configVersion === undefined ? undefined : eq(traces.configVersion, configVersion),
    agentId === undefined ? undefined : eq(traces.agentId, agentId),
    score === undefined ? undefined : scored(score, query),
    finding === undefined ? undefined : withFinding(finding),
    q ? holdsText(SEARCHED, q) : undefined,
  );
}

// These two are scalar subqueries, since PostgreSQL may answer an `exists` by reading the whole other table.
function scored(name: string, { scoreAtLeast, scoreAtMost }: TraceQuery): SQL {
  const isInRange = and(
    scoreAtLeast === undefined ? undefined : gte(runScores.value, scoreAtLeast),
    scoreAtMost === undefined ? undefined : lte(runScores.value, scoreAtMost),
  );
  return sql`(select 1 from ${runScores} where ${and(eq(runScores.runId, traces.id), eq(runScores.name, name), isInRange)}) = 1`;
}

function withFinding(type: string): SQL {
  // A quote inside a finding's own text is stored escaped, so only a type can match.
  return sql`(select ${diagnoses.findings} from ${diagnoses} where ${eq(diagnoses.traceId, traces.id)}) like ${`%"type":"${literally(type)}"%`} escape '\\'`;
}
