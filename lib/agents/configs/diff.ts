import { structuredPatch } from "diff";
import { isJsonObject, member, stringifyJson, type Json, type JsonObject } from "@/lib/platform/core/json";
import { childPointer } from "@/lib/platform/core/json-pointer";

/** Past this many changed lines a text is shown as replaced whole, which bounds the time to compare. */
const MAX_CHANGED_LINES = 1000;

export interface DiffLine {
  kind: "added" | "removed" | "same" | "gap";
  text: string;
}

export interface Difference {
  path: string;
  before?: Json;
  after?: Json;
  /** The object's members have moved. `before` and `after` then name one on each line. */
  isOrder?: boolean;
}

/** The members that differ, each at its deepest object path. Order counts everywhere but at the top. */
export function diffConfigs(before: JsonObject, after: JsonObject, parent = ""): Difference[] {
  const changed: Difference[] = [];
  const added = Object.keys(after).filter((key) => !Object.hasOwn(before, key));
  for (const key of Object.keys(before).concat(added)) {
    const [old, next] = [member(before, key), member(after, key)];
    if (old === next) continue;
    const path = childPointer(parent, key);
    if (isJsonObject(old) && isJsonObject(next))
      for (const difference of diffConfigs(old, next, path)) changed.push(difference);
    else if (!sameValue(old, next)) changed.push({ path, before: old, after: next });
  }
  if (parent === "") return changed;
  const [old, next] = [sharedKeys(before, after), sharedKeys(after, before)];
  if (old.every((key, index) => key === next[index])) return changed;
  return [{ path: parent, before: old.join("\n"), after: next.join("\n"), isOrder: true }, ...changed];
}

const sharedKeys = (object: JsonObject, other: JsonObject): string[] =>
  Object.keys(object).filter((key) => Object.hasOwn(other, key));

const sameValue = (a: Json | undefined, b: Json | undefined): boolean =>
  a === b || stringifyJson(a) === stringifyJson(b);

/** Whether `diffConfigs` would find nothing. */
export function sameConfig(a: JsonObject, b: JsonObject): boolean {
  const keys = Object.keys(a);
  return keys.length === Object.keys(b).length && keys.every((key) => sameValue(a[key], member(b, key)));
}

const wholeText = (kind: DiffLine["kind"], text: string): DiffLine[] =>
  text
    .split("\n")
    .slice(0, -1)
    .map((line) => ({ kind, text: line }));

export function diffLines({ before, after }: Difference): DiffLine[] {
  // Text is shown bare only against text, so that 1 and "1" look different.
  const bare = [before, after].every((value) => value === undefined || typeof value === "string");
  const [old = "", next = ""] = [before, after].map((value) =>
    value === undefined ? "" : `${bare ? value : stringifyJson(value, null, 2)}\n`,
  );
  const hunks = structuredPatch("", "", old, next, "", "", {
    context: 3,
    maxEditLength: MAX_CHANGED_LINES,
  })?.hunks;
  if (!hunks) return [...wholeText("removed", old), ...wholeText("added", next)];
  return hunks.flatMap((hunk, index): DiffLine[] => [
    ...(index > 0 || hunk.oldStart > 1 ? [{ kind: "gap" as const, text: "" }] : []),
    ...hunk.lines.map((line): DiffLine => ({
      kind: line.startsWith("+") ? "added" : line.startsWith("-") ? "removed" : "same",
      text: line.slice(1),
    })),
  ]);
}
