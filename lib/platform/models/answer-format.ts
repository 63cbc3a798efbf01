import type { z } from "zod";
import { parseOrRefuse, Refusal } from "@/lib/platform/core/errors";
import { stringifyJson } from "@/lib/platform/core/json";

export type Schema = z.core.JSONSchema.JSONSchema;

const END_OF_REASONING = "</think>";
/** Each may read to the reply's end. */
const MAX_FALSE_STARTS = 100;

/**
 * The schema as OpenAI's strict mode wants it: every property required, and an optional one nullable. It holds
 * the shape only, since llama.cpp cannot make a grammar of long length limits or of most patterns.
 */
export function strictSchema(schema: Schema): Schema {
  const { type, description, enum: values, const: value, properties, required = [], items } = schema;
  const members = Object.entries((properties ?? {}) as Record<string, Schema>).map(([name, member]) => {
    const strict = strictSchema(member);
    const isNullable = strict.anyOf?.some((each) => each.type === "null");
    return [name, required.includes(name) || isNullable ? strict : { anyOf: [strict, { type: "null" }] }];
  });
  return {
    ...(type && { type }),
    ...(description && { description }),
    ...(values && { enum: values }),
    ...(value !== undefined && { const: value }),
    ...((schema.anyOf ?? schema.oneOf) && { anyOf: (schema.anyOf ?? schema.oneOf)!.map(strictSchema) }),
    ...(items && { items: strictSchema(items as Schema) }),
    ...(properties && {
      properties: Object.fromEntries(members),
      required: Object.keys(properties),
      additionalProperties: false,
    }),
  };
}

/** Takes out the nulls that `strictSchema` makes a model write for what it leaves out. */
function withoutNulls(value: unknown, schema: Schema = {}): unknown {
  if (typeof value !== "object" || value === null) return value;
  const { items, properties, required } =
    schema.anyOf?.find((each) => each.items ?? each.properties) ?? schema;
  if (Array.isArray(value)) return value.map((item) => withoutNulls(item, items as Schema));
  if (!properties) return value;
  return Object.fromEntries(
    Object.entries(value)
      .filter(([name, member]) => member !== null || required?.includes(name))
      .map(([name, member]) => [name, withoutNulls(member, properties[name] as Schema)]),
  );
}

/** The text from an opening brace to its closing one, with raw newlines and tabs in strings escaped. */
function objectAt(text: string, start: number): { json: string; end: number } | null {
  let [json, depth, inString] = ["", 0, false];
  for (let at = start; at < text.length; at++) {
    const character = text[at]!;
    json += inString && character < " " ? stringifyJson(character).slice(1, -1) : character;
    if (character === "\\") json += text[++at] ?? "";
    else if (character === '"') inString = !inString;
    else if (!inString && character === "{") depth++;
    else if (!inString && character === "}" && --depth === 0) return { json, end: at + 1 };
  }
  return null;
}

/** The objects after the reasoning, whose end is no end where an object quotes it. */
function objectsIn(reply: string): { value: unknown; isLeading: boolean }[] {
  const marks = new RegExp(`${END_OF_REASONING}|\\{(?=\\s*["}])`, "g");
  let [found, start, falseStarts]: [ReturnType<typeof objectsIn>, number, number] = [[], 0, 0];
  for (let mark; (mark = marks.exec(reply));) {
    if (mark[0] === END_OF_REASONING) {
      [found, start, falseStarts] = [[], marks.lastIndex, 0];
    } else if (falseStarts < MAX_FALSE_STARTS) {
      const object = objectAt(reply, mark.index);
      try {
        const isLeading = /^\s*(```\w*\s*)?$/.test(reply.slice(start, mark.index));
        found.push({ value: JSON.parse(object?.json ?? ""), isLeading });
        marks.lastIndex = object!.end;
      } catch {
        falseStarts++;
        // An object inside a broken one is not the answer.
        if (object && !object.json.includes(END_OF_REASONING)) marks.lastIndex = object.end;
      }
    }
  }
  return /^\s*<think>/.test(reply.slice(start)) ? [] : found;
}

/** Finds the answer among reasoning, prose and code fences. Its Refusal is worded for the model. */
export function readAnswer<Answer>(reply: string, answer: z.ZodType<Answer>, schema: Schema): Answer {
  const objects = objectsIn(reply).map((each) => ({ ...each, value: withoutNulls(each.value, schema) }));
  if (objects.length === 0) throw new Refusal("invalid", "The reply holds no valid JSON object.");
  const fitting = objects.filter(({ value }) => answer.safeParse(value).success);
  // Prose may quote a verdict that was planted in the run, before the model's own or after it.
  if (!fitting[0]?.isLeading && new Set(fitting.map(({ value }) => stringifyJson(value))).size > 1)
    throw new Refusal("invalid", "The reply holds several different answers.");
  return parseOrRefuse(answer, (fitting[0] ?? objects[0]!).value);
}
