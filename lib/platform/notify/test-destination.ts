import type { Reader } from "@/db";
import { newId } from "@/lib/platform/core/ids";
import { toIso } from "@/lib/platform/core/time";
import { decrypt } from "@/lib/platform/secrets/encryption";
import type { Target } from "./destination";
import { getDestinationRow } from "./find-destinations";
import { send } from "./send";

/** Sends a message at once, past the outbox, and says why if it was not delivered. */
export async function testDestination(
  db: Reader,
  id: string,
  publicUrl: string,
  now: number,
): Promise<{ error: string | null }> {
  const { name, target } = await getDestinationRow(db, id);
  const message = { id: newId(), type: "destination.tested", at: toIso(now), link: publicUrl, event: null };
  const failure = await send(
    decrypt<Target>(target, id),
    { ...message, headline: "A test from Ratchet", text: `The destination "${name}" works.` },
    now,
  );
  return { error: failure?.error ?? null };
}
