import { desc, lt } from "drizzle-orm";
import { z } from "zod";
import { keys, type Reader } from "@/db";
import { decodeCursor, toPage, type Page, type PageQuery } from "@/lib/platform/core/paging";
import { presentKey, type Key } from "./key";

export async function listKeys(db: Reader, { limit, cursor }: PageQuery): Promise<Page<Key>> {
  const before = decodeCursor(z.string(), cursor);
  const rows = await db
    .select()
    .from(keys)
    .where(before === undefined ? undefined : lt(keys.id, before))
    .orderBy(desc(keys.id))
    .limit(limit + 1);
  return toPage(rows, limit, (row) => row.id, presentKey);
}
