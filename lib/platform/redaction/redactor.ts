import { isJsonObject } from "@/lib/platform/core/json";
import { findUnescaped, hasEscapes, replaceInJson } from "./escapes";
import { markOf, MARKS } from "./marks";
import { patternFinder } from "./patterns";
import { isNamedSecret, PRESETS, type Finder, type Match } from "./presets";
import type { RedactionRules } from "./rules";

/** Past what any payload keeps. */
const MAX_DEPTH = 100;
const MAX_QUOTING = 4;
const ID_LENGTH = 200;

/** Each gives back the very value that it got if there is nothing to redact. */
export interface Redactor {
  text(text: string): string;
  /** Strings, numbers and the names of members. `name` is that of the member which the value is. */
  json<T>(value: T, name?: string): T;
  /** A user's or a session's id. It is marked whole, so that it can be found whatever the rules become. */
  id<T>(id: T): T | string;
}

export function markOfId(key: string, id: string): string {
  const [email] = PRESETS.emails(id);
  return email?.start === 0 && email.end === id.length
    ? markOf(key, email.kind, email.value)
    : markOf(key, "id", id.slice(0, ID_LENGTH));
}

/** Matches that overlap become one, and those inside a mark none, so that an export imports as it was. */
function withMarks(text: string, matches: Match[], key: string): string {
  if (matches.length === 0) return text;
  const marks = Array.from(text.matchAll(MARKS), ({ 0: mark, index }) => ({
    start: index,
    end: index + mark.length,
    mark,
  }));
  let [result, copied] = ["", 0];
  for (const match of [...marks, ...matches].sort((a, b) => a.start - b.start || b.end - a.end)) {
    if (match.end <= copied) continue;
    if (match.start >= copied)
      result +=
        text.slice(copied, match.start) +
        ("mark" in match ? match.mark : markOf(key, match.kind, match.value));
    copied = match.end;
  }
  return result + text.slice(copied);
}

export function createRedactor({ presets, patterns }: RedactionRules, key: string): Redactor {
  const own = patterns.map(({ name, pattern }) => patternFinder(name, pattern));
  const finders = [...presets.map((name) => PRESETS[name]), ...own];
  const findAll: Finder = (text) => finders.flatMap((find) => find(text));
  const findsKeys = presets.includes("keys");

  function redactText(text: string, name?: string, quoting = 0): string {
    if (findsKeys && name !== undefined && isNamedSecret(name, text))
      return withMarks(text, [{ start: 0, end: text.length, kind: "key", value: text }], key);
    const asJson =
      quoting < MAX_QUOTING
        ? replaceInJson(text, (value, member) => redactText(value, member, quoting + 1))
        : undefined;
    if (asJson !== undefined) return asJson;
    if (!hasEscapes(text)) return withMarks(text, findAll(text), key);
    // What looks like an escape may be part of what an operator's pattern asks for, as in CORP\tom.
    return withMarks(text, [...findUnescaped(text, findAll), ...own.flatMap((find) => find(text))], key);
  }

  function redactJson(value: unknown, name: string | undefined, depth: number): unknown {
    if (typeof value === "string") return redactText(value, name);
    if (typeof value === "number" || typeof value === "bigint") {
      const redacted = redactText(String(value));
      return redacted === String(value) ? value : redacted;
    }
    if (typeof value !== "object" || value === null) return value;
    if (depth === MAX_DEPTH) return null;
    if (!isJsonObject(value)) {
      const items = (value as unknown[]).map((item) => redactJson(item, undefined, depth + 1));
      return items.every((item, index) => item === (value as unknown[])[index]) ? value : items;
    }
    let isSame = true;
    const members = Object.entries(value).map(([member, item]) => {
      const redacted = [redactText(member), redactJson(item, member, depth + 1)];
      isSame &&= redacted[0] === member && redacted[1] === item;
      return redacted;
    });
    return isSame ? value : Object.fromEntries(members);
  }

  return {
    text: (text) => redactText(text),
    json: <T>(value: T, name?: string) => redactJson(value, name, 0) as T,
    id: (id) =>
      typeof id === "object" || redactJson(id, undefined, 0) === id ? id : markOfId(key, String(id)),
  };
}
