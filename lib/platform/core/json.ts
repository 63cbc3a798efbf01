import { stringifyJson } from "@/sdk/typescript/src/json";

export { exactInteger, parseJson, stringifyJson } from "@/sdk/typescript/src/json";

/** An integer that a number would round is a bigint. */
export type Json = null | boolean | number | bigint | string | Json[] | JsonObject;

export interface JsonObject {
  [key: string]: Json;
}

export function isJsonObject(value: unknown): value is JsonObject {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

export function isJsonNumber(value: unknown): value is number | bigint {
  return typeof value === "number" || typeof value === "bigint";
}

/** Reads a member without reaching the prototype, since keys such as "constructor" are users' text. */
export function member(object: JsonObject, key: string): Json | undefined {
  return Object.hasOwn(object, key) ? object[key] : undefined;
}

/** RFC 7396. Neither argument is changed. */
export function mergePatch(target: Json | undefined, patch: Json): Json {
  if (!isJsonObject(patch)) return patch;
  const merged = new Map(isJsonObject(target) ? Object.entries(target) : []);
  for (const [key, value] of Object.entries(patch)) {
    if (value === null) merged.delete(key);
    else merged.set(key, mergePatch(merged.get(key), value));
  }
  return Object.fromEntries(merged);
}

/** The merge patch that turns `from` into `to`, as far as one can: it cannot set a member to null. */
export function mergePatchBetween(from: JsonObject, to: JsonObject): JsonObject {
  const changes: [string, Json][] = [];
  for (const key of new Set([...Object.keys(from), ...Object.keys(to)])) {
    const [before, after] = [member(from, key), member(to, key)];
    if (after === undefined) changes.push([key, null]);
    else if (before !== undefined && canonicalJson(before) === canonicalJson(after)) continue;
    else
      changes.push([
        key,
        isJsonObject(before) && isJsonObject(after) ? mergePatchBetween(before, after) : after,
      ]);
  }
  return Object.fromEntries(changes);
}

/** The same text for equal values, whatever the order of their members. */
export function canonicalJson(value: Json): string {
  return stringifyJson(value, (_key, item: unknown) =>
    isJsonObject(item) ? Object.fromEntries(Object.entries(item).sort(([a], [b]) => (a < b ? -1 : 1))) : item,
  );
}

export function nestsDeeperThan(value: unknown, levels: number): boolean {
  if (typeof value !== "object" || value === null) return false;
  return levels === 0 || Object.values(value).some((item) => nestsDeeperThan(item, levels - 1));
}
