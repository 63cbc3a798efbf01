import { and, count, desc, eq, getTableColumns, gte, lt } from "drizzle-orm";
import { z } from "zod";
import { patches, rollouts, type Reader } from "@/db";
import { findRow } from "@/db/find-row";
import { Refusal } from "@/lib/platform/core/errors";
import { decodeCursor, pageQuery, toPage, type Page } from "@/lib/platform/core/paging";
import { clientId } from "@/lib/platform/core/text";
import type { Range } from "@/lib/platform/core/time";
import type { RolloutRow } from "@/lib/release/rollouts/rollout";
import { patchStatus, presentPatch, type Patch, type PatchRow } from "./patch";

export const patchQuery = pageQuery.extend({ agentId: clientId.optional(), status: patchStatus.optional() });

const { config: _config, ...PATCH_COLUMNS } = getTableColumns(patches);

const noSuchPatch = (id: string): Refusal =>
  new Refusal("not_found", `There is no patch with the id "${id}".`);

function selectPatches(db: Reader) {
  return db
    .select({ patch: PATCH_COLUMNS, rollout: rollouts })
    .from(patches)
    .leftJoin(rollouts, eq(rollouts.patchId, patches.id));
}

export async function getPatch(db: Reader, id: string): Promise<Patch> {
  const [row] = await selectPatches(db).where(eq(patches.id, id));
  if (!row) throw noSuchPatch(id);
  return presentPatch(row.patch, row.rollout);
}

export async function getPatchRow(db: Reader, id: string): Promise<PatchRow> {
  const row = await findRow(db, patches, "id", id);
  if (!row) throw noSuchPatch(id);
  return row;
}

export async function listPatches(db: Reader, query: z.output<typeof patchQuery>): Promise<Page<Patch>> {
  const before = decodeCursor(z.string(), query.cursor);
  const rows = await selectPatches(db)
    .where(
      and(
        query.agentId === undefined ? undefined : eq(patches.agentId, query.agentId),
        query.status && eq(patches.status, query.status),
        before === undefined ? undefined : lt(patches.id, before),
      ),
    )
    .orderBy(desc(patches.id))
    .limit(query.limit + 1);
  return toPage(
    rows,
    query.limit,
    (row) => row.patch.id,
    (row) => presentPatch(row.patch, row.rollout),
  );
}

export async function patchesInRange(db: Reader, agentId: string, { from, to }: Range): Promise<Patch[]> {
  const rows = await selectPatches(db)
    .where(and(eq(patches.agentId, agentId), gte(patches.createdAt, from), lt(patches.createdAt, to)))
    .orderBy(desc(patches.id))
    .limit(20);
  return rows.map((row) => presentPatch(row.patch, row.rollout));
}

export async function countWaiting(db: Reader, agentId?: string): Promise<number> {
  const [row] = await db
    .select({ waiting: count() })
    .from(patches)
    .where(
      and(eq(patches.status, "proposed"), agentId === undefined ? undefined : eq(patches.agentId, agentId)),
    );
  return row!.waiting;
}

export async function runningRollout(db: Reader, agentId: string): Promise<RolloutRow | null> {
  const row = await findRow(db, rollouts, "runningFor", agentId);
  return row ?? null;
}
