import { setImmediate as nextTurn } from "node:timers/promises";
import type { Context } from "@/lib/platform/core/context";
import { isRefusal } from "@/lib/platform/core/errors";
import { plural } from "@/lib/platform/core/format";
import { isJsonObject, type JsonObject } from "@/lib/platform/core/json";
import { ingestScores } from "@/lib/intake/ingest-scores";
import { ingestTraces } from "@/lib/intake/ingest-traces";
import { spanImport } from "@/lib/intake/otlp/import-spans";
import { contentIds } from "./content-ids";
import type { Entry } from "./entry";
import { fieldNamed, scoreColumn, scoreFieldNamed } from "./fields";
import { chatToTrace, isChat } from "./formats/chat";
import { otlpIn, recognize, recordsIn } from "./formats/recognize";
import { importExported, type ExportedEntry } from "./import-exported";
import type { ImportOptions, Reading } from "./import-options";
import { unknownFormat, type ImportResult } from "./import-result";
import { openFile, type OpenFile } from "./open-file";
import { discardRest, readBytes } from "./read-bytes";
import { holdsScoresAlone, toScores } from "./to-scores";
import { isLoopRecord, toTrace } from "./to-trace";

const BATCH_RECORDS = 200;
const BATCH_SIZE = 1024 * 1024;
export const MAX_LISTED = 1000;
/** A file that starts with this many records of no known kind is not read further. */
const MAX_UNKNOWN = 1000;

/** Stores a file's runs as history, and its scores, a batch at a time. What was stored before a fault stays. */
export async function importFile(
  context: Context,
  file: ReadableStream<Uint8Array>,
  options: ImportOptions,
  isOperator = false,
): Promise<ImportResult> {
  const source = file.getReader();
  const reading = { ...options, notes: new Set<string>() };
  const bytes = readBytes(source);
  try {
    return await store(context, await openFile(bytes, reading), reading, isOperator);
  } finally {
    await bytes.return(undefined);
    void discardRest(source);
  }
}

type Prepared = Entry & { isExported?: boolean };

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
  const spans = spanImport(context, { agentId: reading.agentId });
  let batch: Prepared[] = [];
  let [batchSize, isEmpty, attachedScores] = [0, true, 0];
  let [isKnown, unknown] = [false, 0];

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
    await (entries[0]?.isExported ? storeExported(entries as ExportedEntry[]) : storeOwn(entries));
    await nextTurn();
  }

  async function storeExported(entries: ExportedEntry[]): Promise<void> {
    const stored = await importExported({ ...context, now: Date.now() }, entries, spans, reading, isOperator);
    const { scores } = stored;
    count(scores);
    if (scores.accepted + scores.duplicates > 0) result.scores = (result.scores ?? 0) + scores.accepted;
    attachedScores += stored.attached;
    for (const [entry, message] of stored.rejected) reject(entry, message);
  }

  async function storeOwn(entries: Entry[]): Promise<void> {
    const [items, current] = [entries.map(({ value }) => value), { ...context, now: Date.now() }];
    const isOfScores = entries[0]?.isOfScores;
    const stored = isOfScores
      ? await ingestScores(current, items, isOperator)
      : await ingestTraces(current, items, { history: true, isOperator });
    count(stored);
    if (isOfScores) result.scores = (result.scores ?? 0) + stored.accepted;
    for (const { index, message } of stored.rejected) reject(entries[index]!, message);
  }

  async function addSpans(entry: Entry): Promise<void> {
    await flush();
    try {
      for (const message of await spans.add(entry.value)) reject(entry, message);
    } catch (error) {
      if (!isRefusal(error)) throw error;
      reject(entry, error.message);
    }
  }

  function prepare(entry: Entry, value: JsonObject): Entry[] {
    if (isLoopRecord(value)) result.format = "self-improving-loop";
    const isOfScores = entry.isOfScores ?? (!isChat(value) && holdsScoresAlone(Object.keys(value)));
    const toRun = isChat(value) ? chatToTrace : toTrace;
    if (isChat(value)) result.format = "openai-chat";
    try {
      const values = isOfScores ? toScores(value, reading, idOf) : [toRun(value, reading, idOf)];
      const [size, isList] = [entry.size / values.length, isOfScores && Array.isArray(value.scores)];
      return values.map((one, index) => {
        const item = entry.item ?? (isList ? index + 1 : undefined);
        return { ...entry, item, size, isOfScores, value: one };
      });
    } catch (error) {
      return [{ ...entry, isOfScores, value: error }];
    }
  }

  async function add(entry: Prepared): Promise<void> {
    const [first = entry] = batch;
    if (!first.isOfScores !== !entry.isOfScores || first.isExported !== entry.isExported) await flush();
    batch.push(entry);
    if (batch.length === BATCH_RECORDS || (batchSize += entry.size) > BATCH_SIZE) await flush();
  }

  /** Takes in a record of another tool. False if it is none. */
  async function addOther(entry: Entry, record: JsonObject): Promise<boolean> {
    const [otlp, found] = [otlpIn(record), recognize(record, reading)];
    if (otlp) await addSpans({ ...entry, value: otlp.request });
    else if (found) {
      const { kind, row } = found;
      let prepared: Prepared;
      try {
        const value = { source: kind.format, spans: [], scores: [], ...kind.read(row, reading) };
        prepared = { ...entry, isExported: true, value };
      } catch (error) {
        prepared = { ...entry, value: error };
      }
      await add(prepared);
    } else return false;
    result.format = (otlp ?? found!.kind).format;
    return (isKnown = true);
  }

  async function take(entry: Entry, mayBePage = true): Promise<void> {
    const { value } = entry;
    if (value instanceof Error) return add(entry);
    if (isJsonObject(value)) {
      const isOwn = entry.isOfScores !== undefined || ("success" in value && "durationMs" in value);
      if (!isOwn && (await addOther(entry, value))) return;
      const isOurs = isOwn || isChat(value) || resemblesOurs(Object.keys(value));
      const records = !isOurs && mayBePage && recordsIn(value);
      if (records) {
        const size = entry.size / records.length;
        for (const [index, one] of records.entries())
          await take({ ...entry, item: index + 1, size, value: one }, false);
        return;
      }
      isKnown ||= isOurs;
    }
    if (!isKnown && ++unknown === MAX_UNKNOWN) throw unknownFormat();
    for (const prepared of isJsonObject(value) ? prepare(entry, value) : [entry]) await add(prepared);
  }

  try {
    for await (const entry of file.entries) {
      isEmpty = false;
      await take(entry);
    }
  } catch (error) {
    if (!isRefusal(error) || isEmpty) throw error;
    result.stopped = error.message;
  }
  if (!isKnown && unknown > 0) throw unknownFormat();
  await flush();

  if (isEmpty) reading.notes.add("The file has no records.");
  const runs = await spans.finish();
  count(runs);
  if (runs.setAside > 0)
    reading.notes.add(`Set aside ${plural(runs.setAside, "trace")} with no agent, model or tool span.`);
  if (runs.incomplete > 0) {
    reading.notes.add(
      `With no root span in the file, ${plural(runs.incomplete, "run")} had to be stored as incomplete, which is no success. Import the other spans within a day to mend that.`,
    );
  }
  if (attachedScores > 0)
    reading.notes.add(`Stored ${plural(attachedScores, "score")} that came with the runs.`);
  return { ...result, notes: [...reading.notes] };
}

/** Whether these members are meant as a run or a score, so that it helps to say what each record lacks. */
function resemblesOurs(names: string[]): boolean {
  const [ofRun, ofScore] = [names.map(fieldNamed), names.map(scoreFieldNamed)];
  if (
    ofRun.some(
      (field) => field && ["success", "agentId", "durationMs", "durationSec", "scores"].includes(field),
    )
  )
    return true;
  const hasValue = ofScore.includes("value") || names.some(scoreColumn);
  return hasValue && (ofScore.includes("traceId") || ofScore.includes("sessionId"));
}
