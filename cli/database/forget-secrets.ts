import { existsSync } from "node:fs";
import { forgetUnreadableSecrets, unreadableSecrets } from "@/lib/platform/secrets/stored-secrets";
import { readEnvironment } from "../environment";
import { openDatabase, storeAt } from "../open-database";

export async function forgetSecrets({ yes }: { yes?: boolean }): Promise<void> {
  const { RATCHET_DATA_DIR: dataDir, RATCHET_DATABASE_URL: url } = readEnvironment();
  const { sqliteFile } = storeAt(dataDir);
  if (!url && !existsSync(sqliteFile))
    throw new Error(`There is no database at ${sqliteFile}. Set RATCHET_DATA_DIR.`);
  const db = await openDatabase(dataDir, url);
  try {
    const names = (await unreadableSecrets(db.read)).join(", ");
    if (!names) return console.log("Every stored secret can be read. Nothing was removed.");
    if (!yes) throw new Error(`This would remove ${names}, for good. Add --yes to do that.`);
    await forgetUnreadableSecrets({ db, actor: "server", now: Date.now() });
    console.log(`Removed ${names}.`);
  } finally {
    await db.close();
  }
}
