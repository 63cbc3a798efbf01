import { eq, isNull } from "drizzle-orm";
import { keys } from "@/db";
import { findRow } from "@/db/find-row";
import { transact, type Context } from "@/lib/platform/core/context";
import { Refusal } from "@/lib/platform/core/errors";
import { insertKey } from "./create-key";
import { markRevoked } from "./revoke-key";
import { hashSecret } from "./secrets";

const ADMIN = { name: "admin", role: "operator" } as const;

export interface AdminKey {
  id: string;
  /** Set only when the key was made just now, since only its hash is kept. */
  newKey: string | null;
}

/** Makes sure at start-up that an operator can get in: with the configured key, or with one made here. */
export function ensureAdminKey(context: Context, configured: string | undefined): Promise<AdminKey> {
  return transact(context, async (write) => {
    const hash = configured === undefined ? undefined : hashSecret(configured);
    const active = await write.tx.select().from(keys).where(isNull(keys.revokedAt)).orderBy(keys.id);
    for (const key of active) {
      if (key.origin === "environment" && key.hash !== hash) await markRevoked(write, key);
    }

    if (hash === undefined) {
      const own = active.find((key) => key.origin === "first_start");
      if (own) return { id: own.id, newKey: null };
      const made = await insertKey(write, ADMIN, "first_start");
      return { id: made.id, newKey: made.key };
    }

    const known = await findRow(write.tx, keys, "hash", hash);
    if (known && known.origin !== "environment" && (known.revokedAt !== null || known.role !== "operator")) {
      throw new Refusal("invalid", "RATCHET_ADMIN_KEY: is a revoked key, or one without the operator role");
    }
    if (known && (known.scope !== null || known.expiresAt !== null)) {
      throw new Refusal("invalid", "RATCHET_ADMIN_KEY: is a key that expires, or is limited to some agents");
    }
    if (known && known.revokedAt === null) return { id: known.id, newKey: null };
    // A value that is set again gets a new record. The old one gives up its hash, and its logins stay dead.
    if (known) {
      await write.tx.update(keys).set({ hash: known.id }).where(eq(keys.id, known.id));
    }
    return { id: (await insertKey(write, ADMIN, "environment", configured)).id, newKey: null };
  });
}
