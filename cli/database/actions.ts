import path from "node:path";
import { backUp, restore, type Store } from "@/db/backup";
import { stringifyJson } from "@/lib/platform/core/json";
import { readEnvironment } from "../environment";
import { storeAt } from "../open-database";

interface Options {
  replace?: boolean;
  json?: boolean;
}

function configuredStore(): Store {
  const { RATCHET_DATA_DIR, RATCHET_DATABASE_URL } = readEnvironment();
  return storeAt(RATCHET_DATA_DIR, RATCHET_DATABASE_URL);
}

export async function backUpTo(name: string | undefined, { json }: Options): Promise<void> {
  const file = path.resolve(
    name ?? `ratchet-backup-${new Date().toISOString().replace(/[-:]|\.\d+/g, "")}.db`,
  );
  await backUp(configuredStore(), file);
  console.log(json ? stringifyJson({ file }) : file);
}

export async function restoreFrom(file: string, { replace = false, json }: Options): Promise<void> {
  const replacedTo = await restore(configuredStore(), file, replace);
  console.log(
    json
      ? stringifyJson({ file, replacedTo })
      : `Restored ${file}.${replacedTo ? ` What was there is in ${replacedTo}.` : ""}`,
  );
}

/** The SQLite file stays as it is, so going back is a matter of unsetting the variable. */
export function moveToPostgres(options: Options): Promise<void> {
  const { sqliteFile, postgresUrl } = configuredStore();
  if (!postgresUrl) throw new Error("Set RATCHET_DATABASE_URL to the PostgreSQL database to move to.");
  return restoreFrom(sqliteFile, options);
}
