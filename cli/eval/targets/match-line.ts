import { isJsonObject, member, type Json, type JsonObject } from "@/lib/platform/core/json";
import type { Adapter, Match, OutputEvent } from "./adapter-schema";
import { select } from "./json-path";
import { parseOutput } from "./parse-output";

export interface Hit {
  /** Where in the adapter the rule is. */
  label: string;
  rule: Pick<OutputEvent, "emitAs" | "extract">;
  /** What the rule's `extract` paths start from: the line, or the matching item of a list. */
  scope: Json;
}

export interface MatchedLine {
  event: JsonObject;
  hits: Hit[];
  errorRule?: number;
  isResult: boolean;
}

const STEP_TYPES = ["thought", "message", "tool_call", "plan"] as const;
const PASSTHROUGH_PATHS = { content: "$.content", status: "$.status", input: "$.input", output: "$.output" };

function equals(found: Json | undefined, value: string): boolean {
  if (found == null) return false;
  return value === "*" || (typeof found !== "object" && String(found) === value);
}

function holds(event: Json, match: Match | undefined): boolean {
  return !match || select(event, match.path).some((found) => equals(found, match.value));
}

/** The line, or the items of the list that the path leads to, with a hole for each that does not match. */
function scopesOf(
  event: JsonObject,
  { path, value }: Match,
): { list?: string; scopes: (Json | undefined)[] } {
  const [, list = path, rest] = /^(\$[^?]*)\[\*\]([^?]*)$/.exec(path) ?? [];
  const items = rest === undefined ? select(event, path)[0] : select(event, `${list}[*]`);
  if (!Array.isArray(items)) return { scopes: holds(event, { path, value }) ? [event] : [] };
  const fits = (item: Json): boolean =>
    rest
      ? holds(item, { path: `$${rest}`, value })
      : equals(item, value) || (isJsonObject(item) && equals(item.type, value));
  return { list, scopes: items.map((item) => (fits(item) ? item : undefined)) };
}

/** The first rule that matches takes the line. Rules over one list share it, item by item. */
function ruleHits(event: JsonObject, rules: OutputEvent[]): Hit[] {
  const hits: Hit[] = [];
  let takenList: string | undefined;
  for (const [index, rule] of rules.entries()) {
    if (!holds(event, rule.when)) continue;
    const { list, scopes } = scopesOf(event, rule.match);
    if (hits.length > 0 && list !== takenList) continue;
    for (const [place, scope] of scopes.entries()) {
      if (scope !== undefined) hits[place] ??= { label: `outputEvents.${index}`, rule, scope };
    }
    if (hits.length > 0 && list === undefined) break;
    takenList = list;
  }
  return hits.filter(Boolean);
}

function passthroughHits(event: JsonObject, { typeField, typeValues }: Adapter["passthroughTypeMap"]): Hit[] {
  const type = member(event, typeField);
  const named = (typeof type === "string" && member(typeValues, type)) || type;
  const emitAs = STEP_TYPES.find((stepType) => stepType === named);
  const extract = { ...PASSTHROUGH_PATHS, title: "name" in event ? "$.name" : "$.title" };
  return emitAs ? [{ label: "passthrough", rule: { emitAs, extract }, scope: event }] : [];
}

export function isResult(event: Json | undefined, { result }: Adapter): boolean {
  return isJsonObject(event) && holds(event, { path: result.matchPath, value: result.matchValue });
}

/** Undefined for a line that is not a JSON object. */
export function matchLine(text: string, adapter: Adapter): MatchedLine | undefined {
  const event = parseOutput(text);
  if (!isJsonObject(event)) return undefined;
  const errorRule = adapter.errorEvents.findIndex(
    ({ match, when }) => holds(event, match) && holds(event, when),
  );
  return {
    event,
    hits:
      adapter.outputMode === "passthrough"
        ? passthroughHits(event, adapter.passthroughTypeMap)
        : ruleHits(event, adapter.outputEvents),
    errorRule: errorRule < 0 ? undefined : errorRule,
    isResult: isResult(event, adapter),
  };
}
