import { z } from "zod";
import {
  isJsonObject,
  nestsDeeperThan,
  stringifyJson,
  type Json,
  type JsonObject,
} from "@/lib/platform/core/json";
import { parseLenientJson } from "@/lib/platform/core/json-lenient";

export interface ChatMessage {
  role: string;
  text: string;
  toolCalls: { name: string; input: Json }[];
}

const ROLES: Record<string, string> = { human: "user", ai: "assistant", model: "assistant" };

const list = (value: Json | undefined): Json[] =>
  Array.isArray(value) ? value : value == null ? [] : [value];
const asText = (value: Json | undefined): string =>
  value == null ? "" : typeof value === "string" ? value : stringifyJson(value);

function toolCall(call: JsonObject): ChatMessage["toolCalls"][number] {
  const inner = isJsonObject(call.function) ? call.function : call;
  return {
    name: asText(inner.name ?? inner.toolName),
    input: inner.arguments ?? inner.input ?? inner.args ?? null,
  };
}

function openMessage(value: Json): { role: string; message: JsonObject; parts: Json[] } | null {
  if (!isJsonObject(value)) return null;
  // LangChain wraps a message in its type.
  const message = isJsonObject(value.data) ? value.data : value;
  const role =
    message.role ??
    (typeof value.type === "string" && /^(human|ai|system|tool)$/.test(value.type) ? value.type : null);
  if (typeof role !== "string") return null;
  return {
    role: Object.hasOwn(ROLES, role) ? ROLES[role]! : role,
    message,
    parts: list(message.content ?? message.parts ?? message.contents),
  };
}

function partText(part: Json): string {
  if (!isJsonObject(part)) return asText(part);
  const type = asText(part.type);
  if (/image|audio|file|blob/.test(type)) return `[${type}]`;
  return asText(part.text ?? part.content ?? part.response ?? part.result ?? part.output ?? part);
}

const isCall = (part: Json): part is JsonObject & { type: string } =>
  isJsonObject(part) && /^tool[-_](call|use)$/.test(asText(part.type));

function readMessage(value: Json): ChatMessage | null {
  const opened = openMessage(value);
  if (!opened) return null;
  const { role, message, parts } = opened;
  return {
    role,
    text: parts
      .filter((part) => !isCall(part))
      .map(partText)
      .filter(Boolean)
      .join("\n"),
    toolCalls: [...list(message.tool_calls).filter(isJsonObject), ...parts.filter(isCall)].map(toolCall),
  };
}

/** The chat messages in an input or output, in the forms that providers and frameworks use. Null if it is none. */
export function readConversation(value: unknown): ChatMessage[] | null {
  const wrapped = isJsonObject(value) && Array.isArray(value.messages);
  const messages = list(wrapped ? (value.messages as Json) : (value as Json))
    .flat()
    .map(readMessage);
  if (messages.length === 0 || !messages.every((message) => message !== null)) return null;
  return wrapped && typeof value.system === "string"
    ? [{ role: "system", text: value.system, toolCalls: [] }, ...messages]
    : messages;
}

export const entrySchema = z
  .discriminatedUnion("kind", [
    z.object({
      kind: z.literal("message"),
      role: z.string(),
      text: z.string(),
      data: z.string().optional().describe("JSON that came with the text, or in its place"),
    }),
    z.object({
      kind: z.literal("tool"),
      name: z.string(),
      input: z.string().nullable(),
      output: z.string().nullable(),
      error: z.string().nullable(),
    }),
    z.object({ kind: z.literal("error"), text: z.string() }),
  ])
  .meta({ id: "ConversationEntry" });

/** A part of a conversation as a person reads it. A tool call holds its own result. */
export type Entry = z.infer<typeof entrySchema>;
export type ToolEntry = Extract<Entry, { kind: "tool" }>;

/** Frameworks often send JSON as text. */
export function parsed(value: Json): Json {
  if (typeof value !== "string" || !/^\s*[[{]/.test(value)) return value;
  try {
    const json: Json = parseLenientJson(value);
    return nestsDeeperThan(json, 64) ? value : json;
  } catch {
    return value;
  }
}

/** The messages inside a provider's request or answer, or a framework's own wrapping. */
function unwrap(value: Json): Json[] {
  if (Array.isArray(value)) return value.flatMap(unwrap);
  if (!isJsonObject(value) || openMessage(value)) return [value];
  const { type, kwargs, id } = value;
  if (type === "constructor" && isJsonObject(kwargs) && Array.isArray(id))
    return [
      {
        ...kwargs,
        role: asText(id.at(-1))
          .replace(/Message(Chunk)?$/, "")
          .toLowerCase(),
      },
    ];
  if (type === "reasoning") return [];
  if (type === "function_call" || (value.toolName && value.input))
    return [{ role: "assistant", tool_calls: [value] }];
  if (type === "function_call_output") return [{ ...value, role: "tool", content: value.output ?? "" }];

  const inner = [
    value.messages,
    list(value.choices ?? value.candidates ?? value.generations)[0],
    ...[value.outputs, value.message, value.contents, value.content, value.input, value.output, value.prompt],
  ]
    .map((member) => (member ? unwrap(member) : []))
    .find((messages) => messages.length > 0 && messages.every(openMessage));
  if (!inner) return [value];
  const system = value.system ?? value.instructions;
  return system ? [{ role: "system", content: system }, ...inner] : inner;
}

/** What a tool gave, if this part of a message is that. */
function resultIn(part: JsonObject): JsonObject | null {
  const named = part.functionResponse ?? part.function_response ?? part.toolResult;
  if (isJsonObject(named)) return named;
  return /^tool[-_](result|call_response)$/.test(asText(part.type)) ? part : null;
}

function resultText({ content, response, result, output }: JsonObject): string {
  const value = content ?? response ?? result ?? output;
  if (isJsonObject(value) && "type" in value && "value" in value) return asText(value.value);
  const isParts =
    Array.isArray(value) &&
    value.length > 0 &&
    value.every((part) => isJsonObject(part) && part.type === "text");
  return isParts ? value.map(partText).join("\n") : asText(value);
}

/** Like `readConversation`, for a reader: it knows more wrappings, and joins each tool call with its result. */
export function readEntries(value: Json): Entry[] | null {
  const messages = unwrap(parsed(value)).map(openMessage);
  if (messages.length === 0 || !messages.every((message) => message !== null)) return null;
  const entries: Entry[] = [];
  let unanswered: { id: Json | undefined; entry: ToolEntry }[] = [];

  function addCall(call: JsonObject): ToolEntry {
    const { name, input } = toolCall(call);
    const entry: ToolEntry = { kind: "tool", name, input: asText(input) || null, output: null, error: null };
    entries.push(entry);
    unanswered.push({ id: call.call_id ?? call.toolCallId ?? call.id, entry });
    return entry;
  }

  function addResult(result: JsonObject): void {
    const id = result.tool_call_id ?? result.tool_use_id ?? result.toolCallId ?? result.call_id ?? result.id;
    const name = asText(result.name ?? result.toolName);
    const call =
      unanswered.find((call) => id && call.id === id) ??
      unanswered.find(({ entry }) => !name || entry.name === name);
    const entry = call?.entry ?? addCall({ name });
    unanswered = unanswered.filter((other) => other.entry !== entry);
    const hasFailed = result.is_error === true || result.status === "error";
    entry.output = hasFailed ? null : resultText(result);
    entry.error = hasFailed ? resultText(result) : asText(result.error) || null;
  }

  for (const { role, message, parts } of messages) {
    const objects = parts.filter(isJsonObject);
    const results = objects.map(resultIn).filter((result) => result !== null);
    if (role === "tool" || role === "function") {
      const whole = { ...message, content: message.content ?? parts.map(partText).join("\n") };
      (results.length > 0 ? results : [whole]).forEach(addResult);
      continue;
    }
    results.forEach(addResult);
    const callIn = (part: JsonObject) =>
      isCall(part) ? part : (part.functionCall ?? part.function_call ?? part.toolUse);
    const isSaid = (part: Json) =>
      !isJsonObject(part) ||
      !(callIn(part) || resultIn(part) || /thinking|reasoning/.test(asText(part.type)));
    const text = parts.filter(isSaid).map(partText).join("\n").trim() || asText(message.refusal);
    // LangChain lists a call both beside the content and in it.
    const listed = list(message.tool_calls ?? message.function_call).filter(isJsonObject);
    const isEmpty = listed.length + objects.length === 0 && role !== "system";
    if (text || isEmpty)
      entries.push({ kind: "message", role: role === "developer" ? "system" : role, text });
    (listed.length > 0 ? listed : objects.map(callIn).filter(isJsonObject)).forEach(addCall);
  }
  return entries;
}
