import { and, eq, gt, isNull } from "drizzle-orm";
import { keys, logins, type Reader } from "@/db";
import { findRow } from "@/db/find-row";
import type { Caller } from "./roles";
import { hashSecret } from "./secrets";

export async function callerByKey(db: Reader, key: string): Promise<Caller | null> {
  const row = await findRow(db, keys, "hash", hashSecret(key));
  return row?.revokedAt === null ? { keyId: row.id, name: row.name, role: row.role } : null;
}

/** A login stands for a key, and ends when that key is revoked. */
export async function callerByLogin(
  db: Reader,
  kind: typeof logins.$inferSelect.kind,
  token: string,
  now: number,
): Promise<Caller | null> {
  const [caller] = await db
    .select({ keyId: keys.id, name: keys.name, role: keys.role })
    .from(logins)
    .innerJoin(keys, eq(keys.id, logins.keyId))
    .where(
      and(
        eq(logins.hash, hashSecret(token)),
        eq(logins.kind, kind),
        gt(logins.expiresAt, now),
        isNull(keys.revokedAt),
      ),
    );
  return caller ?? null;
}
