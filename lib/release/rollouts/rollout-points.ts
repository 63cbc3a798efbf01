import { asc, eq } from "drizzle-orm";
import { rolloutPoints, type Reader, type Transaction } from "@/db";
import type { Reading } from "@/lib/release/guard/guard";

export interface RolloutPoint {
  candidateRuns: number;
  readings: Reading[];
}

/** Every run at first, then eight for each doubling, so a rollout of any length has few points. */
export function isPlotted(candidateRuns: number): boolean {
  return candidateRuns % 2 ** Math.max(Math.floor(Math.log2(candidateRuns)) - 3, 0) === 0;
}

export async function recordPoint(
  tx: Transaction,
  rolloutId: string,
  { candidateRuns, readings }: RolloutPoint,
): Promise<void> {
  await tx
    .insert(rolloutPoints)
    .values({ rolloutId, candidateRuns, readings })
    .onConflictDoUpdate({
      target: [rolloutPoints.rolloutId, rolloutPoints.candidateRuns],
      set: { readings },
    });
}

export async function pointsOf(db: Reader, rolloutId: string): Promise<RolloutPoint[]> {
  const { candidateRuns, readings } = rolloutPoints;
  const rows = await db
    .select({ candidateRuns, readings })
    .from(rolloutPoints)
    .where(eq(rolloutPoints.rolloutId, rolloutId))
    .orderBy(asc(candidateRuns));
  return rows as RolloutPoint[];
}
