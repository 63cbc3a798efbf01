import { reservedName } from "@/lib/observe/scores/rank";
import { derivedId, RANK, type NewScore } from "@/lib/observe/scores/score";
import { opinionInput } from "@/lib/observe/scores/score-input";
import { describeIssues } from "@/lib/platform/core/errors";
import type { Json } from "@/lib/platform/core/json";
import type { RawEvent, RawLog, RawSpan } from "./read-request";

const EVENT = "gen_ai.evaluation.result";
const PASS = /^(pass(ed)?|true|yes|ok|good|success(ful)?|correct|relevant|positive|thumbs up)$/;
const FAIL =
  /^(fail(ed|ure)?|false|no|bad|unsuccessful|incorrect|irrelevant|negative|thumbs down|not (correct|relevant))$/;

function valueOf(value: Json | undefined, label: Json | undefined): Json | undefined {
  if (typeof value === "string") return value.trim() === "" ? undefined : Number(value);
  return value ?? labelValue(label);
}

/** 1 or 0 for a label such as pass or incorrect. */
export function labelValue(label: Json | undefined): number | undefined {
  const word = typeof label === "object" ? "" : String(label).trim().toLowerCase().replace(/[_-]/g, " ");
  return PASS.test(word) ? 1 : FAIL.test(word) ? 0 : undefined;
}

/** The score that an event gives, why it cannot be used, or null if it is meant to give none. */
function toScore(event: RawEvent, traceId: string | null, spanId: string | null): NewScore | string | null {
  if (event.name !== EVENT || event.attributes.get("error.type")) return null;
  if (!traceId) return `${EVENT}: has no traceId; emit it in the context of the span that it evaluates`;
  const read = (name: string) => event.attributes.get(`gen_ai.evaluation.${name}`);
  const [label, explanation] = [read("score.label"), read("explanation")];
  const value = valueOf(read("score.value"), label);
  if (value === undefined) return `${EVENT}: needs a score.value, or a score.label such as pass or fail`;
  const comment = [explanation, label].find((text) => typeof text === "string" && text !== "");
  const { data, error } = opinionInput.safeParse({ name: read("name"), value, comment });
  if (error) return `${EVENT}: ${describeIssues(error)}`;
  const id = derivedId(traceId, spanId, event.time, data.name, data.value, data.comment);
  const score = { ...data, id, traceId, spanId, source: "opentelemetry", rank: RANK.machine };
  const fault = reservedName(score);
  return fault ? `${EVENT}: ${fault}` : score;
}

const isScore = (read: NewScore | string | null): read is NewScore =>
  read !== null && typeof read !== "string";

/** The scores in these spans' events. A faulty event costs only itself. */
export function spanScores(spans: RawSpan[]): NewScore[] {
  return spans
    .flatMap(({ events, traceId, id }) => events.map((event) => toScore(event, traceId, id)))
    .filter(isScore);
}

/** The scores in these log records, and a message for each faulty one. */
export function loggedScores(records: RawLog[]): { scores: NewScore[]; rejected: string[] } {
  const read = records.map((record) => toScore(record, record.traceId, record.spanId));
  return { scores: read.filter(isScore), rejected: read.filter((one) => typeof one === "string") };
}
