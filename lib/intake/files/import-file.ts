import { setImmediate as nextTurn } from "node:timers/promises";
import type { Context } from "@/lib/platform/core/context";
import { isRefusal } from "@/lib/platform/core/errors";
import { plural } from "@/lib/platform/core/format";
import { isJsonObject } from "@/lib/platform/core/json";
import { ingestScores } from "@/lib/intake/ingest-scores";
import { ingestTraces } from "@/lib/intake/ingest-traces";
import { spanImport } from "@/lib/intake/otlp/import-spans";
import { contentIds } from "./content-ids";
import { decodeText } from "./decode-text";
import type { Entry } from "./entry";
import type { ImportOptions, Reading } from "./import-options";
import type { ImportResult } from "./import-result";
import { openFile, type OpenFile } from "./open-file";
import { discardRest, readBytes } from "./read-bytes";
import { holdsScoresAlone, toScores } from "./to-scores";
import { isLoopRecord, toTrace } from "./to-trace";

const BATCH_RECORDS = 200;
const BATCH_SIZE = 1024 * 1024;
export const MAX_LISTED = 1000;

/** Stores a file's runs as history, and its scores, a batch at a time. What was stored before a fault stays. */
export async function importFile(
  context: Context,
  file: ReadableStream<Uint8Array>,
  options: ImportOptions,
  isOperator = false,
): Promise<ImportResult> {
  const source = file.getReader();
  const reading = { ...options, notes: new Set<string>() };
  const text = decodeText(readBytes(source), reading);
  try {
    return await store(context, await openFile(text, reading), reading, isOperator);
  } finally {
    await text.return(undefined);
    void discardRest(source);
  }
}

async function store(
  context: Context,
  file: OpenFile,
  reading: Reading,
  isOperator: boolean,
): Promise<ImportResult> {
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
    const [items, current] = [entries.map(({ value }) => value), { ...context, now: Date.now() }];
    const isOfScores = entries[0]?.isOfScores;
    const stored = isOfScores
      ? await ingestScores(current, items, isOperator)
      : await ingestTraces(current, items, { history: true, isOperator });
    count(stored);
    if (isOfScores) result.scores = (result.scores ?? 0) + stored.accepted;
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

  function prepare(entry: Entry): Entry[] {
    const { value } = entry;
    if (!isJsonObject(value) || value instanceof Error) return [entry];
    if (isLoopRecord(value)) result.format = "self-improving-loop";
    const isOfScores = entry.isOfScores ?? holdsScoresAlone(Object.keys(value));
    try {
      const values = isOfScores ? toScores(value, reading, idOf) : [toTrace(value, reading, idOf)];
      const [size, isList] = [entry.size / values.length, isOfScores && Array.isArray(value.scores)];
      return values.map((one, index) => {
        const item = entry.item ?? (isList ? index + 1 : undefined);
        return { ...entry, item, size, isOfScores, value: one };
      });
    } catch (error) {
      return [{ ...entry, isOfScores, value: error }];
    }
  }

  async function add(entry: Entry): Promise<void> {
    if (batch.length > 0 && !batch[0]!.isOfScores !== !entry.isOfScores) await flush();
    batch.push(entry);
    if (batch.length === BATCH_RECORDS || (batchSize += entry.size) > BATCH_SIZE) await flush();
  }

  try {
    for await (const entry of file.entries) {
      isEmpty = false;
      if (isOtlp(entry.value)) await addSpans(entry);
      else for (const prepared of prepare(entry)) await add(prepared);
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
