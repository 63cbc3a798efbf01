import { and, count, desc, eq, getTableColumns, gte, lt, sql, type SQL } from "drizzle-orm";
import { z } from "zod";
import { patches, rollouts, type Reader } from "@/db";
import { findRow } from "@/db/find-row";
import { Refusal } from "@/lib/platform/core/errors";
import { decodeCursor, pageQuery, toPage, type Page } from "@/lib/platform/core/paging";
import { clientId } from "@/lib/platform/core/text";
import type { Range } from "@/lib/platform/core/time";
import type { RolloutRow } from "@/lib/release/rollouts/rollout";
import { patchStatus, presentPatch, type Patch, type PatchChange, type PatchRow } from "./patch";

export const patchQuery = pageQuery.extend({ agentId: clientId.optional(), status: patchStatus.optional() });

const { config: _config, ...PATCH_COLUMNS } = getTableColumns(patches);
const { change: _change, ...smallColumns } = PATCH_COLUMNS;
export const SMALL_COLUMNS = smallColumns;

/** A change may be megabytes, and a page's list shows none of it. */
const SUMMARY_COLUMNS = { ...PATCH_COLUMNS, change: sql`'{}'`.mapWith(patches.change) };

export type PatchSummary = Omit<Patch, keyof PatchChange>;
type PatchQuery = z.output<typeof patchQuery>;
type Columns = Omit<typeof PATCH_COLUMNS, "change"> & { change: SQL | typeof patches.change };

const noSuchPatch = (id: string): Refusal =>
  new Refusal("not_found", `There is no patch with the id "${id}".`);

function selectPatches(db: Reader, columns: Columns) {
  return db
    .select({ patch: columns, rollout: rollouts })
    .from(patches)
    .leftJoin(rollouts, eq(rollouts.patchId, patches.id));
}

export async function getPatch(db: Reader, id: string): Promise<Patch> {
  const [row] = await selectPatches(db, PATCH_COLUMNS).where(eq(patches.id, id));
  if (!row) throw noSuchPatch(id);
  return presentPatch(row.patch, row.rollout);
}

export async function getPatchRow(db: Reader, id: string): Promise<PatchRow> {
  const row = await findRow(db, patches, "id", id);
  if (!row) throw noSuchPatch(id);
  return row;
}

/** The row without its change and its config. */
export async function getPatchFacts(db: Reader, id: string): Promise<Omit<PatchRow, "change" | "config">> {
  const [row] = await db.select(SMALL_COLUMNS).from(patches).where(eq(patches.id, id));
  if (!row) throw noSuchPatch(id);
  return row;
}

async function pageOfPatches(db: Reader, query: PatchQuery, columns: Columns): Promise<Page<Patch>> {
  const before = decodeCursor(z.string(), query.cursor);
  const rows = await selectPatches(db, columns)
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

export function listPatches(db: Reader, query: PatchQuery): Promise<Page<Patch>> {
  return pageOfPatches(db, query, PATCH_COLUMNS);
}

export function listPatchSummaries(db: Reader, query: PatchQuery): Promise<Page<PatchSummary>> {
  return pageOfPatches(db, query, SUMMARY_COLUMNS);
}

export async function patchesInRange(
  db: Reader,
  agentId: string,
  { from, to }: Range,
): Promise<PatchSummary[]> {
  const rows = await selectPatches(db, SUMMARY_COLUMNS)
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
