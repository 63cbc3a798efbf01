import { and, desc, eq, inArray } from "drizzle-orm";
import { z } from "zod";
import { rollbacks, type Reader } from "@/db";
import { isoTime, toIso } from "@/lib/platform/core/time";

export type RollbackRow = typeof rollbacks.$inferSelect;

export const rollbackSchema = z
  .object({
    id: z.string(),
    agentId: z.string(),
    patchId: z.string().nullable(),
    fromVersion: z.int(),
    toVersion: z.int(),
    status: z
      .enum(rollbacks.status.enumValues)
      .describe("`decided` once agents are told to run the restored version; `confirmed` once one does"),
    reason: z.string(),
    error: z.string().nullable(),
    decidedAt: isoTime,
    confirmedAt: isoTime.nullable(),
    strayRuns: z.int().describe("Runs that started on the withdrawn version after the decision"),
  })
  .meta({ id: "Rollback" });

export type Rollback = z.infer<typeof rollbackSchema>;

export function presentRollback(row: RollbackRow): Rollback {
  const { id, agentId, patchId, fromVersion, toVersion, status, reason, error, strayRuns } = row;
  const times = { decidedAt: toIso(row.decidedAt), confirmedAt: toIso(row.confirmedAt) };
  return { id, agentId, patchId, fromVersion, toVersion, status, reason, error, strayRuns, ...times };
}

const OPEN: Rollback["status"][] = ["decided", "failed"];

export function isOpen({ status }: Pick<Rollback, "status">): boolean {
  return OPEN.includes(status);
}

export async function openRollbacks(
  db: Reader,
  agentId: string | undefined,
  limit: number,
): Promise<Rollback[]> {
  const rows = await db
    .select()
    .from(rollbacks)
    .where(
      and(
        inArray(rollbacks.status, OPEN),
        agentId === undefined ? undefined : eq(rollbacks.agentId, agentId),
      ),
    )
    .orderBy(desc(rollbacks.id))
    .limit(limit);
  return rows.map(presentRollback);
}

export async function latestRollback(
  db: Reader,
  of: { agentId: string } | { patchId: string },
): Promise<RollbackRow | null> {
  const [row] = await db
    .select()
    .from(rollbacks)
    .where("agentId" in of ? eq(rollbacks.agentId, of.agentId) : eq(rollbacks.patchId, of.patchId))
    .orderBy(desc(rollbacks.id))
    .limit(1);
  return row ?? null;
}
