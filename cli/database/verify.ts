import { existsSync } from "node:fs";
import { open } from "node:fs/promises";
import { parseJson, stringifyJson } from "@/lib/platform/core/json";
import { verifyChain, type ChainReport } from "@/lib/platform/events/chain";
import { eventTrail } from "@/lib/platform/events/list-events";
import { readEnvironment } from "../environment";
import { openDatabase, storeAt } from "../open-database";

async function* linesOf(file: string): AsyncGenerator<unknown> {
  for await (const line of (await open(file)).readLines()) {
    if (line.trim() === "") continue;
    try {
      yield parseJson(line.trim());
    } catch {
      yield null;
    }
  }
}

async function verifyDatabase(): Promise<ChainReport> {
  const { RATCHET_DATA_DIR: dataDir, RATCHET_DATABASE_URL: url } = readEnvironment();
  const { sqliteFile } = storeAt(dataDir);
  if (!url && !existsSync(sqliteFile))
    throw new Error(`There is no database at ${sqliteFile}. Set RATCHET_DATA_DIR, or name a download.`);
  const db = await openDatabase(dataDir, url);
  return verifyChain(eventTrail(db.read, {})).finally(() => db.close());
}

export async function verify(
  file: string | undefined,
  { filtered, json }: { filtered?: boolean; json?: boolean },
): Promise<void> {
  const report = await (file ? verifyChain(linesOf(file), { allowGaps: filtered }) : verifyDatabase());
  console.log(
    json
      ? stringifyJson(report)
      : (report.fault ?? `${report.events} events are intact. The last hash is ${report.lastHash}.`),
  );
  process.exitCode = report.fault ? 1 : 0;
}
