import { setImmediate as nextTurn } from "node:timers/promises";
import type { Context } from "@/lib/platform/core/context";
import { isRefusal } from "@/lib/platform/core/errors";
import { plural } from "@/lib/platform/core/format";
import { isJsonObject } from "@/lib/platform/core/json";
import { ingestTraces } from "@/lib/intake/ingest-traces";
import { spanImport } from "@/lib/intake/otlp/import-spans";
import { contentIds } from "./content-ids";
import { decodeText } from "./decode-text";
import type { Entry } from "./entry";
import type { ImportOptions, Reading } from "./import-options";
import type { ImportResult } from "./import-result";
import { openFile, type OpenFile } from "./open-file";
import { discardRest, readBytes } from "./read-bytes";
import { isLoopRecord, toTrace } from "./to-trace";

const BATCH_RECORDS = 200;
const BATCH_SIZE = 1024 * 1024;
export const MAX_LISTED = 1000;

/** Stores a file's runs as history, a batch at a time. What was stored before a fault stays. */
export async function importFile(
  context: Context,
  file: ReadableStream<Uint8Array>,
  options: ImportOptions,
): Promise<ImportResult> {
  const source = file.getReader();
  const reading = { ...options, notes: new Set<string>() };
  const text = decodeText(readBytes(source), reading);
  try {
    return await store(context, await openFile(text, reading), reading);
  } finally {
    await text.return(undefined);
    void discardRest(source);
  }
}

async function store(context: Context, file: OpenFile, reading: Reading): Promise<ImportResult> {
  const result: ImportResult = {
    format: file.syntax,
    accepted: 0,
    duplicates: 0,
    rejectedCount: 0,
    rejected: [],
    stopped: null,
    notes: [],
  };
  const idOf = contentIds();
  let spans: ReturnType<typeof spanImport> | undefined;
  let batch: Entry[] = [];
  let [batchSize, isEmpty] = [0, true];

  function reject({ line, item }: Entry, message: string): void {
    if (++result.rejectedCount > MAX_LISTED) return;
    result.rejected.push({ line, message: item ? `item ${item}: ${message}` : message });
  }

  function count({ accepted, duplicates }: { accepted: number; duplicates: number }): void {
    result.accepted += accepted;
    result.duplicates += duplicates;
  }

  async function flush(): Promise<void> {
    const entries = batch;
    [batch, batchSize] = [[], 0];
    const items = entries.map(({ value }) => value);
    const stored = await ingestTraces({ ...context, now: Date.now() }, items, { history: true });
    count(stored);
    for (const { index, message } of stored.rejected) reject(entries[index]!, message);
    await nextTurn();
  }

  async function addSpans(entry: Entry): Promise<void> {
    await flush();
    result.format = "otlp";
    spans ??= spanImport(context, { agentId: reading.agentId });
    try {
      for (const message of await spans.add(entry.value)) reject(entry, message);
    } catch (error) {
      if (!isRefusal(error)) throw error;
      reject(entry, error.message);
    }
  }

  function prepare(value: unknown): unknown {
    if (!isJsonObject(value) || value instanceof Error) return value;
    if (isLoopRecord(value)) result.format = "self-improving-loop";
    try {
      return toTrace(value, reading, idOf);
    } catch (error) {
      return error;
    }
  }

  try {
    for await (const entry of file.entries) {
      isEmpty = false;
      if (isOtlp(entry.value)) await addSpans(entry);
      else {
        batch.push({ ...entry, value: prepare(entry.value) });
        if (batch.length === BATCH_RECORDS || (batchSize += entry.size) > BATCH_SIZE) await flush();
      }
    }
  } catch (error) {
    if (!isRefusal(error) || isEmpty) throw error;
    result.stopped = error.message;
  }
  await flush();

  if (isEmpty) reading.notes.add("The file has no records.");
  if (spans) {
    const runs = await spans.finish();
    count(runs);
    if (runs.setAside > 0) {
      reading.notes.add(`Set aside ${plural(runs.setAside, "trace")} with no agent, model or tool span.`);
    }
  }
  return { ...result, notes: [...reading.notes] };
}

function isOtlp(value: unknown): boolean {
  return isJsonObject(value) && ("resourceSpans" in value || "resource_spans" in value);
}
