import { and, eq, inArray } from "drizzle-orm";
import { z } from "zod";
import { problems, type Reader, type Transaction } from "@/db";
import { groupBy } from "@/lib/platform/core/collections";
import { Refusal } from "@/lib/platform/core/errors";
import { storable } from "@/lib/platform/core/text";
import type { Finding } from "@/lib/observe/traces/finding";
import { problemKeyOf } from "./problem";

const EXAMPLES = 5;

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

export async function noteProblems(tx: Transaction, runs: Sighting[]): Promise<void> {
  for (const [agentId, own] of groupBy(runs, (run) => run.agentId)) {
    const sightings = own
      .toSorted((a, b) => b.startedAt - a.startedAt)
      .flatMap((run) => run.findings.map((finding) => ({ ...run, finding })));
    const byKey = groupBy(sightings, ({ finding }) => problemKeyOf(finding));
    const known = new Map(
      (await problemRecords(tx, agentId, [...byKey.keys()])).map((record) => [record.key, record]),
    );
    for (const [key, seen] of byKey) {
      const [old, newest] = [known.get(key), seen[0]!];
      const isNewer = !old || newest.startedAt >= old.lastSeenAt;
      const [ids, oldIds] = [seen.map((run) => run.traceId), old?.traceIds ?? []];
      const set = {
        firstSeenAt: Math.min(old?.firstSeenAt ?? Infinity, seen.at(-1)!.startedAt),
        lastSeenAt: isNewer ? newest.startedAt : old.lastSeenAt,
        example: isNewer ? newest.finding : old.example,
        traceIds: [...new Set(isNewer ? [...ids, ...oldIds] : [...oldIds, ...ids])].slice(0, EXAMPLES),
      };
      await tx
        .insert(problems)
        .values({ agentId, key, ...set })
        .onConflictDoUpdate({ target: [problems.agentId, problems.key], set });
    }
  }
}
