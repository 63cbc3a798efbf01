import { readdirSync } from "node:fs";
import type { Database } from "@/db";
import { plural } from "@/lib/platform/core/format";
import { log } from "@/lib/platform/core/log";
import { applySecretKey } from "@/lib/platform/secrets/stored-secrets";
import type { Environment } from "../environment";

/** Throws if the stored secrets cannot be read, since notifications and judges would otherwise fail unseen. */
export async function prepareSecrets(db: Database, env: Environment): Promise<void> {
  const changed = await applySecretKey(db);
  if (changed === 0) return;
  log.info(`${env.RATCHET_SECRET_KEY ? "Encrypted" : "Decrypted"} ${plural(changed, "stored secret")}.`);
  // They are the way back to an earlier release, which could not read them encrypted.
  const backups = readdirSync(env.RATCHET_DATA_DIR).filter((name) => /^before-.*\.db$/.test(name));
  if (env.RATCHET_SECRET_KEY && backups.length > 0)
    log.warn(
      { backups },
      "Backups in the data folder hold the secrets as they were. Delete them when you can.",
    );
}
