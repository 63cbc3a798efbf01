import { z } from "zod";
import { isJsonObject, member, type Json } from "./json";

/** RFC 6901, below the root. */
export const jsonPointer = z
  .string()
  .max(1000)
  .regex(/^\/([^~]|~[01])*$/, 'must be a JSON Pointer, such as "/prompt"');

function segments(pointer: string): string[] {
  return pointer
    .split("/")
    .slice(1)
    .map((segment) => segment.replaceAll("~1", "/").replaceAll("~0", "~"));
}

export function childPointer(parent: string, key: string): string {
  return `${parent}/${key.replaceAll("~", "~0").replaceAll("/", "~1")}`;
}

function child(value: Json | undefined, segment: string): Json | undefined {
  if (Array.isArray(value)) return /^(0|[1-9]\d*)$/.test(segment) ? value[Number(segment)] : undefined;
  return isJsonObject(value) ? member(value, segment) : undefined;
}

export function valueAt(root: Json, pointer: string): Json | undefined {
  return segments(pointer).reduce<Json | undefined>(child, root);
}

/** A copy of `root` with a new value where `pointer` leads. The place must exist. */
export function withValueAt<T extends Json>(root: T, pointer: string, value: Json): T {
  const replace = (node: Json | undefined, [segment, ...rest]: string[]): Json => {
    if (segment === undefined) return value;
    const next = replace(child(node, segment), rest);
    return Array.isArray(node) ? node.with(Number(segment), next) : { ...(node as object), [segment]: next };
  };
  return replace(root, segments(pointer)) as T;
}
