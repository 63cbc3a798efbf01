import { eq, ne } from "drizzle-orm";
import { cursors, destinations, integrations, type Database, type Reader, type Transaction } from "@/db";
import { findRow } from "@/db/find-row";
import { transact, type Context } from "@/lib/platform/core/context";
import { appendEvent } from "@/lib/platform/events/append-event";
import { ensureMarkKey, MARK_KEY, RULES } from "@/lib/platform/redaction/stored-rules";
import { decrypt, encrypt, isUpToDate, keyFault, tryDecrypt } from "./encryption";

/** A cursor that is there until the file has been cleared of what the secrets were before. */
const OLD_COPIES = "old_secrets";

interface Secret {
  id: string;
  stored: unknown;
  /** Only for a destination. */
  name?: string;
}

async function listSecrets(db: Reader): Promise<Secret[]> {
  return [
    ...(await db
      .select({ id: destinations.id, stored: destinations.target, name: destinations.name })
      .from(destinations)),
    ...(await db
      .select({ id: integrations.name, stored: integrations.value })
      .from(integrations)
      .where(ne(integrations.name, RULES))),
  ];
}

const isUnreadable = ({ stored, id }: Secret): boolean => tryDecrypt(stored, id) === undefined;

async function rewrite(tx: Transaction, { id, stored, name }: Secret): Promise<void> {
  const value = encrypt(decrypt(stored, id), id);
  if (name === undefined) await tx.update(integrations).set({ value }).where(eq(integrations.name, id));
  else await tx.update(destinations).set({ target: value }).where(eq(destinations.id, id));
}

/** Brings every stored secret under the key that is set, or none of them. Gives how many it changed. */
export async function applySecretKey(db: Database): Promise<number> {
  const changed = await db.write(async (tx) => {
    const outdated = (await listSecrets(tx)).filter(({ stored, id }) => !isUpToDate(stored, id));
    if (outdated.some(isUnreadable)) {
      throw new Error(
        `${keyFault()} Nothing was changed. Set it to their key. To change the key, also set ` +
          'RATCHET_PREVIOUS_SECRET_KEY to the old one. If it is lost, run "ratchet forget-secrets".',
      );
    }
    for (const secret of outdated) await rewrite(tx, secret);
    if (outdated.length > 0) await tx.insertNew(cursors, ["name"], [{ name: OLD_COPIES, position: 0 }]);
    return outdated.length;
  });
  if (await findRow(db.read, cursors, "name", OLD_COPIES)) {
    await db.purge({ rewrite: true, isServing: false });
    await db.write(async (tx) => void (await tx.delete(cursors).where(eq(cursors.name, OLD_COPIES))));
  }
  return changed;
}

const describe = ({ id, name }: Secret): string =>
  name !== undefined
    ? `the destination "${name}"`
    : id === MARK_KEY
      ? "the key of redaction's marks"
      : `the ${id} integration`;

export async function unreadableSecrets(db: Reader): Promise<string[]> {
  return (await listSecrets(db)).filter(isUnreadable).map(describe);
}

/** The way on after a key is lost. Redaction stays on, with new marks. */
export function forgetUnreadableSecrets(context: Context): Promise<void> {
  return transact(context, async (write) => {
    for (const secret of (await listSecrets(write.tx)).filter(isUnreadable)) {
      const { id, name } = secret;
      const summary = `Removed ${describe(secret)}, which could not be decrypted.`;
      if (name === undefined) {
        await write.tx.delete(integrations).where(eq(integrations.name, id));
        if (id === MARK_KEY) await ensureMarkKey(write.tx);
        await appendEvent(write, "integration.changed", null, { summary, name: id });
      } else {
        await write.tx.delete(destinations).where(eq(destinations.id, id));
        await appendEvent(write, "destination.removed", null, { summary, destinationId: id });
      }
    }
  });
}
