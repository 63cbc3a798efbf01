import { isJsonNumber, type Json } from "@/lib/platform/core/json";
import { parseLenientJson } from "@/lib/platform/core/json-lenient";
import { storable } from "@/lib/platform/core/text";
import { CONVENTIONS, type Field, type Role } from "./conventions";
import type { Attributes } from "./read-request";

const ROLES = CONVENTIONS.flatMap(({ roles }) =>
  Object.entries(roles).map(([name, values]) => [name, new Map(Object.entries(values))] as const),
);
const NAMES = new Map<Field, string[]>();
for (const [field, names] of CONVENTIONS.flatMap(
  ({ fields }) => Object.entries(fields) as [Field, string[]][],
)) {
  NAMES.set(field, [...(NAMES.get(field) ?? []), ...names]);
}

export function roleOf(attributes: Attributes): Role | undefined {
  const [name, values] = ROLES.find(([key]) => attributes.has(key)) ?? [];
  return values && (values.get(label(attributes.get(name!)) ?? "") ?? values.get("*"));
}

/** Turns `prefix.0.message.role` and its like back into a list of objects. */
function unflatten(attributes: Attributes, prefix: string): Json | undefined {
  type Node = Map<string, Node | { leaf: Json }>;
  const tree: Node = new Map();
  for (const [key, leaf] of attributes) {
    if (!key.startsWith(prefix)) continue;
    const path = key
      .slice(prefix.length)
      .split(".", 12)
      .filter((part) => !/^(message|message_content|tool_call)$/.test(part));
    let node = tree;
    for (const part of path.slice(0, -1)) {
      if (!(node.get(part) instanceof Map)) node.set(part, new Map());
      node = node.get(part) as Node;
    }
    node.set(path.at(-1) ?? "", { leaf });
  }
  const toJson = (node: Node): Json => {
    const entries = [...node].map(([key, child]): [string, Json] => [
      key,
      child instanceof Map ? toJson(child) : child.leaf,
    ]);
    return entries.every(([key]) => /^\d+$/.test(key))
      ? entries.sort(([a], [b]) => Number(a) - Number(b)).map(([, value]) => value)
      : Object.fromEntries(entries);
  };
  return tree.size > 0 ? toJson(tree) : undefined;
}

export function find(attributes: Attributes, field: Field): Json | undefined {
  for (const name of NAMES.get(field)!) {
    const value = name.endsWith(".") ? unflatten(attributes, name) : attributes.get(name);
    // What Google ADK writes where it has no content, or may not send it.
    const isBlank =
      value === "" || ((value === "{}" || value === "N/A") && name.startsWith("gcp.vertex.agent."));
    if (value != null && !isBlank) return value;
  }
  return undefined;
}

export function label(value: Json | undefined): string | undefined {
  if ((typeof value !== "string" && !isJsonNumber(value)) || /^\.{0,2}$/.test(String(value)))
    return undefined;
  return storable(String(value).slice(0, 200));
}

export function amount(value: Json | undefined, max: number): number | undefined {
  const number =
    typeof value === "number" || (typeof value === "string" && value.trim()) ? Number(value) : NaN;
  return number >= 0 && number <= max ? number : undefined;
}

/** Attributes cannot hold objects, so most arrive as JSON text. */
export function parsed(value: Json | undefined): Json | undefined {
  if (typeof value !== "string" || !/^\s*[[{]/.test(value)) return value;
  try {
    return parseLenientJson(value);
  } catch {
    return value;
  }
}
