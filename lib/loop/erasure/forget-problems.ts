import { createHash } from "node:crypto";
import { and, desc, eq, gt, gte, inArray, lt, lte, sql } from "drizzle-orm";
import { counters, diagnoses, problems, traces, type feedback, type Transaction } from "@/db";
import { FINDING_TYPES } from "@/lib/diagnose/checks/finding-types";
import { KEYS, type Contribution } from "@/lib/diagnose/diagnosis/contribution";
import {
  describeProblem,
  isFailureFinding,
  isProblemKey,
  problemKeyOf,
} from "@/lib/diagnose/diagnosis/problem";
import {
  problemRecords,
  problemRecordsOf,
  type ProblemRecord,
} from "@/lib/diagnose/diagnosis/problem-records";
import { toolsOf } from "@/lib/diagnose/diagnosis/tools";
import { LATENCY_FINDING_TYPES } from "@/lib/diagnose/latency/latency-findings";
import { presentFeedback } from "@/lib/observe/feedback/feedback";
import { recentFeedback } from "@/lib/observe/feedback/list-feedback";
import { patternKey } from "@/lib/observe/feedback/summarize";
import type { Finding } from "@/lib/observe/traces/finding";
import type { ChangedRun } from "@/lib/observe/traces/run-change";
import { literally } from "@/lib/observe/traces/search-text";
import { chunks, groupBy } from "@/lib/platform/core/collections";
import type { WriteContext } from "@/lib/platform/core/context";
import { stringifyJson } from "@/lib/platform/core/json";
import { ERASED } from "@/lib/platform/core/text";
import { DAY, HOUR } from "@/lib/platform/core/time";

/** What each problem is called from now on, by the key that it had. */
export type Renames = Map<string, { key: string; title: string }>;

type Diagnosed = typeof diagnoses.$inferSelect;

const IDENTIFIER = /^[\w.:/-]+$/;
const MODEL_TIME = `${KEYS.stepTime}llm:`;
const TOOL_COUNTERS = [
  KEYS.toolCalls,
  KEYS.toolTime,
  KEYS.toolErrors,
  KEYS.toolFaults,
  `${KEYS.stepTime}tool:`,
];
const TOOL_PROBLEMS = Object.keys({ ...FINDING_TYPES, ...LATENCY_FINDING_TYPES }).map(
  (type) => `finding:${type}:`,
);

/** Stands for a name in keys, so that its counts stay apart, and can be found again if the name comes back. */
const alias = (name: string): string =>
  `(erased ${createHash("sha256").update(name).digest("hex").slice(0, 8)})`;
const erasedKey = (key: string): string =>
  key.includes(":(erased ") ? key : `${key.split(":")[0]}:${alias(key)}`;

const counterOf = (agentId: string, key: string) => and(eq(counters.key, key), eq(counters.agentId, agentId));
const recordOf = (agentId: string, key: string) => and(eq(problems.agentId, agentId), eq(problems.key, key));

async function addToCounters(tx: Transaction, rows: (typeof counters.$inferSelect)[]): Promise<void> {
  for (const some of chunks(rows, 500)) {
    await tx
      .insert(counters)
      .values(some)
      .onConflictDoUpdate({
        target: [counters.agentId, counters.hour, counters.key, counters.version],
        set: {
          count: sql`${counters.count} + excluded.count`,
          total: sql`${counters.total} + excluded.total`,
          erased: sql`${counters.erased} + excluded.erased`,
        },
      });
  }
}

async function renameCounters(tx: Transaction, agentId: string, from: string, key: string): Promise<void> {
  const rows = await tx.delete(counters).where(counterOf(agentId, from)).returning();
  await addToCounters(
    tx,
    rows.map((row) => ({ ...row, key })),
  );
}

/** Notes in the counters how much of each now comes from deleted runs. Gives their keys. */
async function markErased(tx: Transaction, agentId: string, found: Diagnosed[]): Promise<Set<string>> {
  const parts = found.flatMap(({ contribution }) => {
    const { hour, version, counts } = contribution as Contribution;
    return Object.entries(counts).map(([key, { count }]) => ({ hour, version, key, erased: count }));
  });
  const sums = [...groupBy(parts, ({ hour, version, key }) => `${hour} ${version} ${key}`).values()].map(
    (own) => ({
      ...{ ...own[0]!, agentId, count: 0, total: 0 },
      erased: own.reduce((sum, { erased }) => sum + erased, 0),
    }),
  );
  await addToCounters(tx, sums);
  return new Set(sums.map(({ key }) => key));
}

/** The last hour in which a run that is still stored added to a counter. */
async function lastStoredHour(tx: Transaction, agentId: string, key: string): Promise<number | undefined> {
  const [row] = await tx
    .select({ hour: counters.hour })
    .from(counters)
    .where(and(counterOf(agentId, key), gt(counters.count, counters.erased)))
    .orderBy(desc(counters.hour))
    .limit(1);
  return row?.hour;
}

/** A problem's example from a run that is still stored. */
async function otherExample(
  tx: Transaction,
  { agentId, key, traceIds }: ProblemRecord,
): Promise<Pick<ProblemRecord, "example" | "traceIds"> | null> {
  const columns = { id: diagnoses.traceId, findings: diagnoses.findings };
  const showing = (rows: { id: string; findings: unknown }[]) =>
    rows.flatMap(({ id, findings }) => {
      const example = (findings as Finding[]).find((finding) => problemKeyOf(finding) === key);
      return example ? { id, example } : [];
    });
  const listed = await tx.select(columns).from(diagnoses).where(inArray(diagnoses.traceId, traceIds));
  let runs = showing(listed.sort((a, b) => traceIds.indexOf(a.id) - traceIds.indexOf(b.id)));
  const hour = runs.length === 0 ? await lastStoredHour(tx, agentId, key) : undefined;
  if (hour !== undefined) {
    const hasKey = sql`${diagnoses.contribution} like ${`%${literally(stringifyJson(key))}:%`} escape '\\'`;
    const inHour = and(
      eq(traces.agentId, agentId),
      gte(traces.startedAt, hour),
      lt(traces.startedAt, hour + HOUR),
    );
    runs = showing(
      await tx
        .select(columns)
        .from(traces)
        .innerJoin(diagnoses, eq(diagnoses.traceId, traces.id))
        .where(and(inHour, hasKey))
        .orderBy(desc(traces.startedAt))
        .limit(traceIds.length || 1),
    );
  }
  return runs[0] ? { example: runs[0].example, traceIds: runs.map(({ id }) => id) } : null;
}

/** What is left of a problem with no run to show for it. A failure's key quotes its error. */
export function withoutText(record: ProblemRecord, tool = record.example.tool): ProblemRecord {
  const { type, severity, heuristic } = record.example;
  const isFailure = isFailureFinding(record.example);
  const message = isFailure ? "A failure whose runs were deleted" : "Its runs were deleted.";
  const example = { type, severity, heuristic, message, tool };
  return { ...record, key: isFailure ? erasedKey(record.key) : problemKeyOf(example), example, traceIds: [] };
}

async function replaceRecord(
  tx: Transaction,
  old: ProblemRecord,
  next: ProblemRecord,
  renames: Renames,
): Promise<void> {
  await tx.delete(problems).where(recordOf(old.agentId, old.key));
  await tx
    .insert(problems)
    .values(next)
    .onConflictDoUpdate({ target: [problems.agentId, problems.key], set: next });
  if (next.key !== old.key) await renameCounters(tx, old.agentId, old.key, next.key);
  renames.set(old.key, { key: next.key, title: describeProblem(next.example).title });
}

/** A model can make up a tool's name, so an unregistered one that only deleted runs called goes too. */
async function forgetTool(tx: Transaction, agentId: string, name: string, renames: Renames): Promise<void> {
  for (const prefix of TOOL_COUNTERS) await renameCounters(tx, agentId, prefix + name, prefix + alias(name));
  for (const record of await problemRecords(
    tx,
    agentId,
    TOOL_PROBLEMS.map((prefix) => prefix + name),
  ))
    await replaceRecord(tx, record, withoutText(record, alias(name)), renames);
  renames.set(`tool:${name}`, { key: `tool:${alias(name)}`, title: ERASED });
}

/** Takes the text of deleted runs out of an agent's problems and counters. The counts stay. */
export async function forgetProblems(
  tx: Transaction,
  agentId: string,
  runs: ChangedRun[],
  found: Diagnosed[],
  keepsNames: boolean,
): Promise<Renames> {
  const renames: Renames = new Map();
  if (runs.length === 0) return renames;
  const counted = await markErased(tx, agentId, found);
  for (const key of counted) {
    const prefix = [KEYS.toolCalls, MODEL_TIME].find((each) => key.startsWith(each));
    if (!prefix || (await lastStoredHour(tx, agentId, key)) !== undefined) continue;
    const name = key.slice(prefix.length);
    if (keepsNames && IDENTIFIER.test(name)) continue;
    if (prefix === MODEL_TIME) await renameCounters(tx, agentId, key, prefix + alias(name));
    else if (!(await toolsOf(tx, agentId)).some((tool) => tool.name === name))
      await forgetTool(tx, agentId, name, renames);
  }

  // A run that was revised is still listed by the problems that it once had, perhaps with another start.
  const [ids, starts] = [new Set(runs.map(({ id }) => id)), runs.map(({ startedAt }) => startedAt)];
  const around = await tx
    .select({ key: problems.key, traceIds: problems.traceIds })
    .from(problems)
    .where(
      and(
        eq(problems.agentId, agentId),
        gte(problems.lastSeenAt, Math.min(...starts) - DAY),
        lte(problems.firstSeenAt, Math.max(...starts) + DAY),
      ),
    );
  const listing = around.flatMap(({ key, traceIds }) =>
    (traceIds as string[]).some((id) => ids.has(id)) ? key : [],
  );
  for (const keys of chunks([...new Set([...listing, ...[...counted].filter(isProblemKey)])], 500)) {
    for (const record of await problemRecords(tx, agentId, keys)) {
      const other = await otherExample(tx, record);
      await replaceRecord(tx, record, other ? { ...record, ...other } : withoutText(record), renames);
    }
  }
  return renames;
}

/** A repeated correction is a problem, whose key quotes it. */
export async function forgetCorrections(
  { tx, now }: WriteContext,
  agentId: string,
  deleted: (typeof feedback.$inferSelect)[],
): Promise<Renames> {
  const keysOf = (entries: { corrections: string[] }[]) =>
    entries.flatMap(({ corrections }) => corrections.map((text) => `feedback:${patternKey(text)}`));
  const keys = keysOf(deleted.map(presentFeedback));
  const left = new Set(keys.length > 0 ? keysOf(await recentFeedback(tx, agentId, now)) : []);
  return new Map(
    keys.flatMap((key) => (left.has(key) ? [] : [[key, { key: erasedKey(key), title: ERASED }]])),
  );
}

/**
 * A failure that recurs after its runs were deleted gets its counts back, so that a fix is not taken to have held.
 * Gives what was renamed, by agent.
 */
export async function recallProblems(
  tx: Transaction,
  runs: { agentId: string; findings: Finding[] }[],
): Promise<Map<string, Renames>> {
  const keysByErased = new Map<string, Map<string, string>>();
  for (const { agentId, findings } of runs)
    for (const key of findings.filter(isFailureFinding).map(problemKeyOf))
      keysByErased.set(agentId, (keysByErased.get(agentId) ?? new Map()).set(erasedKey(key), key));

  const renamed = new Map<string, Renames>();
  for (const [agentId, erased] of await problemRecordsOf(tx, keysByErased)) {
    const renames: Renames = new Map();
    renamed.set(agentId, renames);
    for (const old of erased) {
      const [current] = await problemRecords(tx, agentId, [keysByErased.get(agentId)!.get(old.key)!]);
      const firstSeenAt = Math.min(old.firstSeenAt, current!.firstSeenAt);
      await replaceRecord(tx, old, { ...current!, firstSeenAt }, renames);
    }
  }
  return renamed;
}
