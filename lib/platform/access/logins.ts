import { eq, lte } from "drizzle-orm";
import { logins, personLogins, type Database } from "@/db";
import { DAY, HOUR } from "@/lib/platform/core/time";
import { hashSecret, newSecret } from "./secrets";

export const LOGIN_LIFETIME = { link: HOUR, cookie: 30 * DAY, person: 12 * HOUR };

/** Issues a token that stands for a key, so that the key itself is never in a URL or a cookie. */
export async function startLogin(
  db: Database,
  kind: typeof logins.$inferSelect.kind,
  keyId: string,
  now: number,
): Promise<string> {
  const token = newSecret();
  await db.write(async (tx) => {
    await tx.delete(logins).where(lte(logins.expiresAt, now));
    await tx
      .insert(logins)
      .values({ hash: hashSecret(token), keyId, kind, expiresAt: now + LOGIN_LIFETIME[kind] });
  });
  return token;
}

export function endLogin(db: Database, token: string): Promise<void> {
  return db.write(async (tx) => {
    await tx.delete(logins).where(eq(logins.hash, hashSecret(token)));
    await tx.delete(personLogins).where(eq(personLogins.hash, hashSecret(token)));
  });
}
