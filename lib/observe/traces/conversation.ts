import { isJsonObject, type Json, type JsonObject } from "@/lib/platform/core/json";

export interface ChatMessage {
  role: string;
  text: string;
  toolCalls: { name: string; input: Json }[];
}

const ROLES: Record<string, string> = { human: "user", ai: "assistant", model: "assistant" };

const list = (value: Json | undefined): Json[] =>
  Array.isArray(value) ? value : value == null ? [] : [value];
const asText = (value: Json | undefined): string =>
  value == null ? "" : typeof value === "string" ? value : JSON.stringify(value);

function toolCall(call: JsonObject): ChatMessage["toolCalls"][number] {
  const inner = isJsonObject(call.function) ? call.function : call;
  return {
    name: asText(inner.name ?? inner.toolName),
    input: inner.arguments ?? inner.input ?? inner.args ?? null,
  };
}

function readMessage(value: Json): ChatMessage | null {
  if (!isJsonObject(value)) return null;
  // LangChain wraps a message in its type.
  const message = isJsonObject(value.data) ? value.data : value;
  const role =
    message.role ??
    (typeof value.type === "string" && /^(human|ai|system|tool)$/.test(value.type) ? value.type : null);
  if (typeof role !== "string") return null;

  const texts: string[] = [];
  const toolCalls = list(message.tool_calls).filter(isJsonObject).map(toolCall);
  for (const part of list(message.content ?? message.parts ?? message.contents)) {
    const type = isJsonObject(part) ? asText(part.type) : "";
    if (!isJsonObject(part)) texts.push(asText(part));
    else if (/^tool[-_](call|use)$/.test(type)) toolCalls.push(toolCall(part));
    else if (/image|audio|file|blob/.test(type)) texts.push(`[${type}]`);
    else texts.push(asText(part.text ?? part.content ?? part.response ?? part.result ?? part.output ?? part));
  }
  return {
    role: Object.hasOwn(ROLES, role) ? ROLES[role]! : role,
    text: texts.filter(Boolean).join("\n"),
    toolCalls,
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
