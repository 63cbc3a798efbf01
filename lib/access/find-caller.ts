import { and, eq, gt, isNull } from "drizzle-orm";
import { keys, logins, type Reader } from "@/db";
import type { Caller } from "./roles";
import { hashSecret } from "./secrets";

const CALLER = { keyId: keys.id, name: keys.name, role: keys.role };

export async function callerByKey(db: Reader, key: string): Promise<Caller | null> {
  const [caller] = await db
    .select(CALLER)
    .from(keys)
    .where(and(eq(keys.hash, hashSecret(key)), isNull(keys.revokedAt)));
  return caller ?? null;
}

/** A login stands for a key, and ends when that key is revoked. */
export async function callerByLogin(
  db: Reader,
  kind: typeof logins.$inferSelect.kind,
  token: string,
  now: number,
): Promise<Caller | null> {
  const [caller] = await db
    .select(CALLER)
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
