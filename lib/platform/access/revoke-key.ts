import { and, eq, isNull, ne } from "drizzle-orm";
import { keys } from "@/db";
import { findRow } from "@/db/find-row";
import { transact, type Context, type WriteContext } from "@/lib/platform/core/context";
import { Refusal } from "@/lib/platform/core/errors";
import { appendEvent } from "@/lib/platform/events/append-event";
import { presentKey, type Key } from "./key";
import { scopedReader } from "./scoped-reader";

export function revokeKey(context: Context, id: string): Promise<Key> {
  return transact(context, async (write) => {
    const key = await findRow(scopedReader(write.tx, write.scope ?? null), keys, "id", id);
    if (!key) throw new Refusal("not_found", `There is no key with the id "${id}".`);
    if (key.revokedAt !== null) return presentKey(key);
    if (key.origin === "environment") {
      throw new Refusal(
        "conflict",
        "This key comes from RATCHET_ADMIN_KEY. Change or unset that, and restart.",
      );
    }
    // Only such a key is sure to be able to make any other.
    const [otherOperator] = await write.tx
      .select({ id: keys.id })
      .from(keys)
      .where(
        and(
          eq(keys.role, "operator"),
          isNull(keys.revokedAt),
          isNull(keys.scope),
          isNull(keys.expiresAt),
          ne(keys.id, id),
        ),
      )
      .limit(1);
    if (!otherOperator && key.role === "operator" && key.scope === null && key.expiresAt === null) {
      throw new Refusal(
        "conflict",
        "This is the last operator key that reaches all agents and never expires. Create another first.",
      );
    }
    return markRevoked(write, key);
  });
}

export async function markRevoked(write: WriteContext, key: typeof keys.$inferSelect): Promise<Key> {
  await write.tx.update(keys).set({ revokedAt: write.now }).where(eq(keys.id, key.id));
  await appendEvent(write, "key.revoked", null, {
    summary: `Revoked the ${key.role} key "${key.name}".`,
    keyId: key.id,
    name: key.name,
  });
  return presentKey({ ...key, revokedAt: write.now });
}
