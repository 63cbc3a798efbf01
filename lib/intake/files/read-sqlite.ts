import { createWriteStream } from "node:fs";
import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pipeline } from "node:stream/promises";
import Sqlite from "better-sqlite3";
import { Refusal } from "@/lib/platform/core/errors";
import { MAX_RECORD_SIZE, TOO_LARGE, type Entry } from "./entry";
import type { Reading } from "./import-options";
import { unknownFormat } from "./import-result";
import { parseLine } from "./read-jsonl";

const MAX_FILE_SIZE = 2 * 1024 ** 3;

export const isSqlite = (start: Buffer): boolean => start.toString("latin1", 0, 16) === "SQLite format 3\0";

async function* withinLimit(bytes: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
  let size = 0;
  for await (const chunk of bytes) {
    if ((size += chunk.length) > MAX_FILE_SIZE) throw new Refusal("too_large", "A SQLite file may be 2 GB.");
    yield chunk;
  }
}

/** A view, a virtual table or a generated column would run the file's own SQL when it is read. */
function hasPlainTraces(db: Sqlite.Database): boolean {
  const table = db.prepare("select sql from sqlite_schema where name = 'traces' and type = 'table'");
  if (!/^CREATE TABLE /.test(String(table.pluck().get()))) return false;
  const columns = db.pragma("table_xinfo(traces)") as { name: string; hidden: number; dflt_value: unknown }[];
  return (
    columns.some(({ name, dflt_value }) => name === "payload" && dflt_value === null) &&
    columns.every(({ hidden }) => hidden === 0)
  );
}

/** The records in a database of self-improving-loop. An entry's line is its row, from 1. */
export async function* readSqlite(
  bytes: AsyncIterable<Uint8Array>,
  { notes }: Reading,
): AsyncGenerator<Entry> {
  const folder = await mkdtemp(join(tmpdir(), "ratchet-import-"));
  let db: Sqlite.Database | undefined;
  try {
    const path = join(folder, "upload.sqlite3");
    await pipeline(withinLimit(bytes), createWriteStream(path));
    db = new Sqlite(path, { readonly: true, fileMustExist: true });
    db.pragma("trusted_schema = off");
    db.pragma("cell_size_check = on");
    if (db.pragma("journal_mode", { simple: true }) === "wal")
      notes.add("Runs that are still in a -wal file beside the database were not read.");
    if (!hasPlainTraces(db))
      throw unknownFormat("The file is a SQLite database, but not self-improving-loop's");
    const payloads = db.prepare<[number], string | null>(
      "select iif(octet_length(payload) > ?, null, coalesce(cast(payload as text), '')) from traces not indexed",
    );
    let line = 0;
    for (const text of payloads.pluck().iterate(MAX_RECORD_SIZE))
      yield {
        line: ++line,
        size: text?.length ?? 0,
        value: text === null ? new Error(TOO_LARGE) : parseLine(text),
      };
  } catch (error) {
    if (!(error instanceof Sqlite.SqliteError)) throw error;
    throw new Refusal("invalid", `The SQLite file could not be read: ${error.message.slice(0, 200)}.`);
  } finally {
    db?.close();
    await rm(folder, { recursive: true, force: true });
  }
}
