import { and, eq, inArray } from "drizzle-orm";
import { z } from "zod";
import { problems, type Reader, type Transaction } from "@/db";
import { isAmong, prepared } from "@/db/prepared";
import { chunks, groupBy } from "@/lib/platform/core/collections";
import { Refusal } from "@/lib/platform/core/errors";
import { storable } from "@/lib/platform/core/text";
import type { Finding } from "@/lib/observe/traces/finding";
import { problemKeyOf } from "./problem";

const EXAMPLES = 5;
/** A statement looks for each of its keys under each of its agents. */
const AGENTS_AT_ONCE = 20;

export const problemKey = z.string().max(400).overwrite(storable);

export interface ProblemRecord extends Omit<typeof problems.$inferSelect, "example" | "traceIds"> {
  example: Finding;
  /** The latest runs that had it. */
  traceIds: string[];
}

export async function problemRecords(db: Reader, agentId: string, keys: string[]): Promise<ProblemRecord[]> {
  return (await db
    .select()
    .from(problems)
    .where(and(eq(problems.agentId, agentId), inArray(problems.key, keys)))) as ProblemRecord[];
}

const recordsAmong = prepared((db) =>
  db
    .select()
    .from(problems)
    .where(and(isAmong(problems.agentId, "agentIds"), isAmong(problems.key, "keys"))),
);

/** The records of many agents, each with keys of its own, by agent. */
export async function problemRecordsOf(
  db: Reader,
  wanted: Map<string, ReadonlyMap<string, unknown>>,
): Promise<Map<string, ProblemRecord[]>> {
  const found = await Promise.all(
    [...chunks([...wanted], AGENTS_AT_ONCE)].map((some) =>
      recordsAmong(db, {
        agentIds: some.map(([agentId]) => agentId),
        keys: [...new Set(some.flatMap(([, keys]) => [...keys.keys()]))],
      }),
    ),
  );
  const records = (found.flat() as ProblemRecord[]).filter(({ agentId, key }) =>
    wanted.get(agentId)!.has(key),
  );
  return groupBy(records, (record) => record.agentId);
}

export async function getProblemRecord(db: Reader, agentId: string, key: string): Promise<ProblemRecord> {
  const [record] = await problemRecords(db, agentId, [key]);
  if (!record)
    throw new Refusal("invalid", "problemKey: is not the key of a failure or finding of this agent");
  return record;
}

interface Sighting {
  agentId: string;
  traceId: string;
  startedAt: number;
  findings: Finding[];
}

/** Each finding with its run, by problem, the newest first. */
function byProblem(runs: Sighting[]): Map<string, (Sighting & { finding: Finding })[]> {
  const sightings = runs
    .toSorted((a, b) => b.startedAt - a.startedAt)
    .flatMap((run) => run.findings.map((finding) => ({ ...run, finding })));
  return groupBy(sightings, ({ finding }) => problemKeyOf(finding));
}

export async function noteProblems(tx: Transaction, runs: Sighting[]): Promise<void> {
  const faulty = groupBy(
    runs.filter(({ findings }) => findings.length > 0),
    (run) => run.agentId,
  );
  const sighted = new Map([...faulty].map(([agentId, own]) => [agentId, byProblem(own)]));
  const stored = await problemRecordsOf(tx, sighted);
  const records = [...sighted].flatMap(([agentId, byKey]) => {
    const known = new Map(stored.get(agentId)?.map((record) => [record.key, record]));
    return [...byKey].map(([key, seen]) => {
      const [old, newest] = [known.get(key), seen[0]!];
      const isNewer = !old || newest.startedAt >= old.lastSeenAt;
      const [ids, oldIds] = [seen.map((run) => run.traceId), old?.traceIds ?? []];
      return {
        agentId,
        key,
        firstSeenAt: Math.min(old?.firstSeenAt ?? Infinity, seen.at(-1)!.startedAt),
        lastSeenAt: isNewer ? newest.startedAt : old.lastSeenAt,
        example: isNewer ? newest.finding : old.example,
        traceIds: [...new Set(isNewer ? [...ids, ...oldIds] : [...oldIds, ...ids])].slice(0, EXAMPLES),
      };
    });
  });
  await tx.upsert(problems, ["agentId", "key"], records);
}
