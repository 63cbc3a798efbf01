import { derivedId } from "@/lib/observe/scores/score";
import { storablePayload, withoutFiles } from "@/lib/observe/traces/payload";
import { isJsonObject, stringifyJson, type Json, type JsonObject } from "@/lib/platform/core/json";
import type { RawLog } from "./read-request";
import type { LoggedContent, Span } from "./span";
import { contentOf, type Content } from "./span-content";

// GenAI instrumentation may leave content off its spans and log it: as one event for a model call or, in the
// older convention, as one for each message.

const MESSAGE_EVENT = /^gen_ai\.(system|developer|user|assistant|tool)\.message$/;
/** What Google ADK logs while content capture is off. */
const ELIDED = "<elided>";
const MAX_EVENTS = 500;
const MAX_CHARACTERS = 600_000;

const withoutNulls = (value: Json): Json =>
  isJsonObject(value) ? Object.fromEntries(Object.entries(value).filter(([, item]) => item !== null)) : value;

function messageIn(body: JsonObject, role: string): Json | undefined {
  const { content = null, tool_calls: calls = null, id = null } = body;
  if (content === ELIDED) return undefined;
  // ADK logs each turn as the user's, with Gemini's own message inside, and a null for every field it lacks.
  if (isJsonObject(content) && Array.isArray(content.parts))
    return { role: content.role ?? role, parts: content.parts.map(withoutNulls) };
  // With capture off, calls are still listed, but with no arguments.
  const hasArguments = (call: Json) =>
    isJsonObject(call) && isJsonObject(call.function) && call.function.arguments != null;
  if (content === null && !(Array.isArray(calls) && calls.some(hasArguments))) return undefined;
  return withoutNulls({ role: body.role ?? role, content, tool_calls: calls, tool_call_id: id });
}

function readContent({ name, body, attributes }: RawLog): Content {
  if (!name.startsWith("gen_ai.")) return {};
  const fields = isJsonObject(body) ? body : { content: body ?? attributes.get("content") ?? null };
  const role = MESSAGE_EVENT.exec(name)?.[1];
  const listed = (message: Json | undefined) => message && [storablePayload(withoutFiles(message))];
  if (role) return { input: listed(messageIn(fields, role)) };
  if (name === "gen_ai.choice")
    return { output: listed(messageIn(isJsonObject(fields.message) ? fields.message : fields, "assistant")) };
  return contentOf({ attributes: new Map([...Object.entries(fields), ...attributes]), events: [] }, "llm");
}

/** The content in these records, which are all of one span. */
export function loggedContent(records: RawLog[]): LoggedContent[] {
  const seen = new Map<string, number>();
  return records.flatMap((record) => {
    const content = readContent(record);
    if ((content.input ?? content.output) === undefined) return [];
    // A conversation may hold the same message twice, logged within one tick of the clock.
    const digest = derivedId(record.time, content);
    seen.set(digest, (seen.get(digest) ?? 0) + 1);
    return { ...content, id: `${digest}-${seen.get(digest)}`, time: record.time || 0 };
  });
}

/** Each event once, oldest first. Past the limits the middle goes, so that instructions and question stay. */
export function mergeLogged(...lists: LoggedContent[][]): LoggedContent[] {
  const [first, ...later] = [...new Map(lists.flat().map((event) => [event.id, event])).values()].sort(
    (a, b) => a.time - b.time,
  );
  if (!first) return [];
  let room = MAX_CHARACTERS;
  const latest = later.slice(1 - MAX_EVENTS);
  const tooMuch = latest.findLastIndex((event) => (room -= stringifyJson(event).length) < 0);
  return [first, ...latest.slice(tooMuch + 1)];
}

/** The span, with what was logged for it wherever it has no content of its own. */
export function withLoggedContent(span: Span): Span {
  const { logged } = span;
  if (!logged) return span;
  const joined = (field: "input" | "output") => {
    const values = logged.map((event) => event[field]).filter((value) => value !== undefined);
    return values.length > 1 ? storablePayload(values.flat()) : values[0];
  };
  return {
    ...span,
    input: span.input ?? joined("input"),
    output: span.output ?? joined("output"),
    toolSchemas: span.toolSchemas ?? logged.find((event) => event.toolSchemas)?.toolSchemas,
  };
}
