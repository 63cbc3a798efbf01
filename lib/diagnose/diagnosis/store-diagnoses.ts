import { counters, diagnoses, revisedTraces, type Transaction } from "@/db";
import { isAmong } from "@/db/prepared";
import type { Behaviour } from "@/lib/diagnose/checks/behaviour";
import { concernBits } from "@/lib/diagnose/hexagram/concerns";
import type { Finding } from "@/lib/observe/traces/finding";
import { chunks } from "@/lib/platform/core/collections";
import { newId } from "@/lib/platform/core/ids";
import type { Contribution } from "./contribution";
import { noteProblems } from "./problem-records";

export interface Diagnosis {
  traceId: string;
  agentId: string;
  startedAt: number;
  findings: Finding[];
  contribution: Contribution;
  behaviour: Behaviour | null;
}

/** Has these runs diagnosed again, or their diagnosis withdrawn if they are gone. */
export async function markRevised(tx: Transaction, traceIds: string[]): Promise<void> {
  for (const chunk of chunks(traceIds, 500))
    await tx.insert(revisedTraces).values(chunk.map((traceId) => ({ id: newId(), traceId })));
}

/** Stores `fresh` in the place of whatever was stored for `traceIds`, and moves the counters by the difference. */
export async function storeDiagnoses(tx: Transaction, traceIds: string[], fresh: Diagnosis[]): Promise<void> {
  const old = await tx.delete(diagnoses).where(isAmong(diagnoses.traceId, traceIds)).returning();
  const deltas = new Map<string, typeof counters.$inferInsert>();
  const add = (agentId: string, { hour, version, counts }: Contribution, weight: number) => {
    for (const [key, { count, total }] of Object.entries(counts)) {
      const id = `${hour} ${version} ${key}\0${agentId}`;
      const delta = deltas.get(id) ?? { agentId, hour, key, version, count: 0, total: 0 };
      deltas.set(id, delta);
      delta.count += weight * count;
      delta.total += weight * total;
    }
  };
  for (const row of old) add(row.agentId, row.contribution as Contribution, -1);
  for (const { agentId, contribution } of fresh) add(agentId, contribution, 1);

  await tx.upsert(counters, ["agentId", "hour", "key", "version"], [...deltas.values()], ["count", "total"]);
  const telling = fresh.filter(
    ({ contribution, behaviour }) => behaviour || Object.keys(contribution.counts).length > 0,
  );
  if (telling.length === 0) return;
  await tx.insertNew(
    diagnoses,
    ["traceId"],
    telling.map(({ startedAt: _, ...row }) => ({ ...row, concerns: concernBits(row.findings) })),
  );
  await noteProblems(tx, telling);
}
