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

/**
 * RFC 7396, which leaves the order of members open. Here an object below the root takes the order of a patch
 * that names all its members, since a model writes a schema's properties in their order. Neither argument is
 * changed.
 */
export function mergePatch(target: Json | undefined, patch: Json, isRoot = true): Json {
  if (!isJsonObject(patch)) return patch;
  const merged = new Map(isJsonObject(target) ? Object.entries(target) : []);
  for (const [key, value] of Object.entries(patch)) {
    if (value === null) merged.delete(key);
    else merged.set(key, mergePatch(merged.get(key), value, false));
  }
  // A member that is null cannot be named without removing it, so it keeps its place.
  const named = Object.keys(patch).filter((key) => merged.has(key));
  if (isRoot || named.length < [...merged.values()].filter((value) => value !== null).length)
    return Object.fromEntries(merged);
  let next = 0;
  const keys = [...merged].map(([key, value]) => (value === null ? key : named[next++]!));
  return Object.fromEntries(keys.map((key) => [key, merged.get(key)!]));
}

/** The merge patch that turns `from` into `to`, as far as one can: it cannot set a member to null. */
export function mergePatchBetween(from: JsonObject, to: JsonObject, isRoot = true): JsonObject {
  const changes = new Map<string, Json>();
  for (const [key, after] of Object.entries(to)) {
    const before = member(from, key);
    if (before !== undefined && stringifyJson(before) === stringifyJson(after)) continue;
    changes.set(
      key,
      isJsonObject(before) && isJsonObject(after) ? mergePatchBetween(before, after, false) : after,
    );
  }
  for (const key of Object.keys(from)) if (!Object.hasOwn(to, key)) changes.set(key, null);

  const patch = Object.fromEntries(changes);
  const order = (object: Json): string[] =>
    Object.entries(object as JsonObject).flatMap(([key, value]) => (value === null ? [] : key));
  if (isRoot || stringifyJson(order(mergePatch(from, patch, false))) === stringifyJson(order(to)))
    return patch;
  const restated = order(to).map((key) => [key, isJsonObject(to[key]) ? {} : to[key]]);
  return Object.fromEntries([...restated, ...changes]);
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
