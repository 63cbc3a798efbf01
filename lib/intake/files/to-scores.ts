import { listOfScores } from "@/lib/observe/scores/score-input";
import { isJsonNumber, isJsonObject, type Json, type JsonObject } from "@/lib/platform/core/json";
import { fieldNamed, scoreColumn, scoreFieldNamed, scoreNameOf, type Column } from "./fields";
import type { Reading } from "./import-options";
import { readCell } from "./read-cell";

/** Whether these members or columns are those of scores alone, with no run. */
export function holdsScoresAlone(names: string[]): boolean {
  if (names.includes("success")) return false;
  const [ofRun, ofScore] = [names.map(fieldNamed), names.map(scoreFieldNamed)];
  if (ofRun.some((field) => field === "success" || field === "durationMs" || field === "durationSec"))
    return false;
  return (
    (ofScore.includes("traceId") && ofScore.includes("name")) ||
    ofScore.includes("value") ||
    ofRun.includes("scores") ||
    names.some(scoreColumn)
  );
}

/** Converters from CSV leave every value as text. */
function withValue(score: Json, reading: Reading, column: Column = "value"): Json {
  if (!isJsonObject(score) || typeof score.value !== "string") return score;
  return { ...score, value: (readCell(column, score.value, reading) ?? null) as Json };
}

/** A record's `scores`, and its `score.NAME` members where they say something else. */
export function scoresIn(record: JsonObject, reading: Reading): Json {
  const listed = listOfScores(record.scores ?? []) as Json;
  if (!Array.isArray(listed)) return listed;
  const scores = listed.map((score) => withValue(score, reading));
  for (const [member, written] of Object.entries(record)) {
    const name = scoreNameOf(member);
    if (name === undefined) continue;
    const score = withValue({ name, value: written }, reading, `score.${name}`) as JsonObject;
    const counting = scores.filter(isJsonObject).find((other) => other.name === name);
    if (score.value !== null && counting?.value !== score.value) scores.push(score);
  }
  return scores;
}

/** Puts a record of one score, or of several, into the shape that ingest checks. Throws if a value cannot be read. */
export function toScores(
  written: JsonObject,
  reading: Reading,
  idOf: (record: JsonObject) => string,
): Json[] {
  const record = withOurNames(written);
  const isOne = "value" in record || "name" in record;
  const scores = isOne ? [withValue(record, reading)] : scoresIn(record, reading);
  if (!Array.isArray(scores)) throw new Error("scores: must be an array");
  const { traceId = null, agentId = null, sessionId = null, source = null, comment = null } = record;
  return scores.map((own) => {
    if (!isJsonObject(own)) return own;
    const score: JsonObject = { traceId, agentId, sessionId, source, comment, ...withOurNames(own) };
    if (!score.traceId) score.agentId ||= reading.agentId ?? null;
    for (const field of ["id", "traceId", "agentId", "sessionId"])
      if (isJsonNumber(score[field])) score[field] = String(score[field]);
    return { ...score, id: score.id || idOf(score) };
  });
}

function withOurNames(record: JsonObject): JsonObject {
  return Object.fromEntries(
    Object.entries(record).map(([name, value]) => {
      const field = scoreFieldNamed(name);
      return [field && !(field in record) ? field : name, value];
    }),
  );
}
