import { and, eq, gt } from "drizzle-orm";
import { keys, logins, type Reader } from "@/db";
import { findRow } from "@/db/find-row";
import { keyIdentity } from "./identity";
import type { Caller } from "./roles";
import { hashSecret } from "./secrets";
import type { Scope } from "./scope";

type KeyHolder = Caller & { keyId: string };

function holderOf(key: typeof keys.$inferSelect | undefined, now: number): KeyHolder | null {
  if (!key || key.revokedAt !== null || (key.expiresAt ?? Infinity) <= now) return null;
  return {
    keyId: key.id,
    name: key.name,
    identity: keyIdentity(key),
    personName: key.ownerName,
    role: key.role,
    scope: key.scope as Scope,
    expiresAt: key.expiresAt,
  };
}

export async function callerByKey(db: Reader, key: string, now = Date.now()): Promise<KeyHolder | null> {
  return holderOf(await findRow(db, keys, "hash", hashSecret(key)), now);
}

/** A login stands for a key, and ends when that key is revoked or expires. */
export async function callerByLogin(
  db: Reader,
  kind: typeof logins.$inferSelect.kind,
  token: string,
  now: number,
): Promise<KeyHolder | null> {
  const [login] = await db
    .select({ key: keys })
    .from(logins)
    .innerJoin(keys, eq(keys.id, logins.keyId))
    .where(and(eq(logins.hash, hashSecret(token)), eq(logins.kind, kind), gt(logins.expiresAt, now)));
  return holderOf(login?.key, now);
}
