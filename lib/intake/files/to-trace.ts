import { isJsonNumber, isJsonObject, type Json, type JsonObject } from "@/lib/platform/core/json";
import { SECOND, toIso } from "@/lib/platform/core/time";
import { namingField } from "./field-fault";
import { FIELD_KINDS, fieldNamed, scoreColumn, USAGE_FIELDS, type Field } from "./fields";
import type { Reading } from "./import-options";
import { readCell } from "./read-cell";
import { readTime } from "./read-time";
import { scoresIn } from "./to-scores";

const SCALAR_KINDS = new Set(["boolean", "number", "integer"]);
const TEXT_FIELDS = new Set(["id", "agentId", "sessionId", "userId", "task", "error"]);
const MAX_DURATION_SEC = 1e9;

export function isLoopRecord(record: JsonObject): boolean {
  return "agent_id" in record && "duration_sec" in record;
}

/** Puts a record into the shape that ingest checks. Throws if a time cannot be read. */
export function toTrace(
  written: JsonObject,
  reading: Reading,
  idOf: (record: JsonObject) => string,
): JsonObject {
  const record = withOurNames(written);
  for (const [field, value] of Object.entries(record) as [Field, Json][]) {
    // Converters from CSV leave every value as text.
    if (typeof value === "string" && SCALAR_KINDS.has(FIELD_KINDS[field])) {
      record[field] = (readCell(field, value, reading) ?? null) as Json;
    }
    if (isJsonNumber(value) && TEXT_FIELDS.has(field)) record[field] = String(value);
  }
  if (reading.agentId !== undefined) {
    record.agentId ||= reading.agentId;
    if (record.agentId !== reading.agentId) reading.notes.add("Records that name another agent kept it.");
  }
  const scores = scoresIn(record, reading);
  // A file that has gained a column of scores still holds the same runs.
  for (const member of Object.keys(record)) if (scoreColumn(member)) delete record[member];
  // Taken before times are read, so that importing again in another zone adds nothing.
  record.id ||= idOf(asFirstHashed(record, written, reading));
  record.scores = scores;

  const { durationSec, timestamp, startedAt, steps } = record;
  const isInSeconds = record.durationMs == null && durationSec != null;
  if (isInSeconds) {
    if (typeof durationSec !== "number" || durationSec < 0 || durationSec > MAX_DURATION_SEC) {
      throw new Error("duration_sec: must be a number of seconds, 0 or more");
    }
    record.durationMs = Number((durationSec * SECOND).toPrecision(15));
  }
  if (startedAt != null) record.startedAt = isoTime("startedAt", startedAt, reading);
  else if (timestamp != null) {
    // self-improving-loop stamps a run as it ends.
    record.startedAt = isoTime("timestamp", timestamp, reading, isInSeconds ? Number(record.durationMs) : 0);
  } else reading.notes.add("Runs with no time were dated to the import.");

  if (Array.isArray(steps)) {
    record.steps = steps.map((step, index) =>
      isJsonObject(step) && step.startedAt != null
        ? { ...step, startedAt: isoTime(`steps.${index}.startedAt`, step.startedAt, reading) }
        : step,
    );
  }
  for (const field of USAGE_FIELDS) {
    if (record[field] == null) continue;
    record.usage = { ...(isJsonObject(record.usage) && record.usage), [field]: record[field] };
  }
  return record;
}

/** The first release did not know `userId`. A file that it imported must get the same ids again. */
function asFirstHashed({ userId, ...rest }: JsonObject, written: JsonObject, { isCsv }: Reading): JsonObject {
  if (userId === undefined || isCsv) return rest;
  const name =
    "userId" in written ? "userId" : Object.keys(written).find((each) => fieldNamed(each) === "userId")!;
  return { ...rest, [name]: written[name]! };
}

/** A member that has a field's exact name wins over one that only resembles it. */
function withOurNames(record: JsonObject): JsonObject {
  return Object.fromEntries(
    Object.entries(record).map(([name, value]) => {
      const field = fieldNamed(name);
      return [field && !(field in record) ? field : name, value];
    }),
  );
}

function isoTime(field: string, written: Json, reading: Reading, lessMs = 0): Json {
  if (typeof written !== "string" && !isJsonNumber(written)) return written;
  const signs = reading.signs?.get(field) ?? reading.signs?.get("startedAt");
  return namingField(field, String(written), () =>
    toIso(readTime(String(written), reading, signs) - Math.ceil(lessMs)),
  );
}
