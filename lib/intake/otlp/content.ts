import { MAX_RUN_SCHEMA_LENGTH, MAX_RUN_SCHEMAS } from "@/lib/diagnose/checks/run-schemas";
import { storablePayload } from "@/lib/observe/traces/payload";
import { parsed, readEntries, type Entry } from "@/lib/observe/traces/conversation";
import {
  isJsonObject,
  nestsDeeperThan,
  stringifyJson,
  type Json,
  type JsonObject,
} from "@/lib/platform/core/json";

const MAX_DEFINITIONS = 500;
const MAX_DEPTH = 64;

const isFrom = (role: string, message: Json | undefined): message is JsonObject =>
  isJsonObject(message) && message.role === role;

/** GenAI keeps the system instructions apart from the messages. */
export function withInstructions(input: Json, instructions: Json | undefined): Json {
  return instructions && Array.isArray(input) && !input.some((message) => isFrom("system", message))
    ? [{ role: "system", content: instructions }, ...input]
    : input;
}

const hasOnly = (value: JsonObject, ...names: string[]): boolean =>
  Object.keys(value).every((name) => names.includes(name));

/** A tool's own arguments, out of the call that its framework recorded. */
export function toolArguments(input: Json): Json {
  if (Array.isArray(input) && input.length === 1 && isFrom("tool", input[0])) return input[0].content ?? null;
  if (!isJsonObject(input)) return input;
  if ("input_str" in input && "kwargs" in input) return input.inputs ?? parsed(input.input_str!);
  const { args = [], kwargs } = input;
  if (!isJsonObject(kwargs) || !Array.isArray(args)) return input;
  if (!hasOnly(input, "args", "kwargs", "sanitize_inputs_outputs")) return input;
  if (args.length === 0) return kwargs;
  // Positional arguments have no names, so as a list they are checked against no schema.
  return Object.keys(kwargs).length > 0 ? [...args, kwargs] : args.length === 1 ? args[0]! : args;
}

/** The AI SDK writes every result as JSON, so a text comes in quotes. */
function unquoted(text: string): Json {
  try {
    return text.startsWith('"') ? parsed(JSON.parse(text)) : text;
  } catch {
    return text;
  }
}

/** A tool's own result, out of the message that carries it to the model. */
export function toolResult(output: Json): Json {
  if (typeof output === "string") return unquoted(output);
  if (Array.isArray(output) && output.length === 1 && isFrom("assistant", output[0])) {
    const { content = null } = output[0];
    const part = Array.isArray(content) && content.length === 1 ? content[0] : null;
    return isJsonObject(part) && typeof part.text === "string" ? parsed(part.text) : content;
  }
  if (!isJsonObject(output)) return output;
  if ("raw_output" in output && "tool_name" in output && !output.is_error) return output.raw_output!;
  if (output.name && output.response && hasOnly(output, "id", "name", "response")) return output.response;
  const inner = output.kwargs && hasOnly(output, "output", "kwargs") ? (output.output ?? null) : output;
  const message = isJsonObject(inner) ? (inner.data ?? inner.kwargs) : null;
  return isJsonObject(message) && "tool_call_id" in message && message.status !== "error"
    ? parsed(message.content ?? null)
    : inner;
}

/** LangGraph also takes a message as a pair of role and text, or as the user's text alone. */
function spelledOut(message: Json): Json {
  if (typeof message === "string") return { role: "user", content: message };
  return Array.isArray(message) && message.length === 2 && typeof message[0] === "string"
    ? { role: message[0], content: message[1]! }
    : message;
}

/** The conversation in a span's input or output, if it holds one. */
export function entriesIn(value: Json | undefined): Entry[] {
  if (!isJsonObject(value)) return readEntries(value ?? null) ?? [];
  const state = isJsonObject(value.inputs) ? value.inputs : value;
  const messages = state.messages ?? state.new_message;
  return readEntries(messages ? [messages].flat().map(spelledOut) : value) ?? [];
}

const isUsableSchema = (schema: Json | undefined): boolean =>
  isJsonObject(schema) &&
  !nestsDeeperThan(schema, MAX_DEPTH / 2) &&
  stringifyJson(schema).length <= MAX_RUN_SCHEMA_LENGTH;

/** The schema on a tool's own span. smolagents puts a map of the parameters there, which is none. */
export function ownSchema(name: string, schema: Json | undefined): JsonObject | undefined {
  const isSchema = isJsonObject(schema) && schema.type === "object" && isUsableSchema(schema);
  return isSchema ? (storablePayload({ [name]: schema }) as JsonObject) : undefined;
}

/** Gemini's request, as Google ADK records it, in the parts that GenAI has attributes for. */
export function geminiRequest(request: Json | undefined): {
  messages?: Json;
  instructions?: Json;
  tools?: Json;
} {
  if (!isJsonObject(request)) return {};
  const config = isJsonObject(request.config) ? request.config : {};
  const tools = [config.tools ?? []]
    .flat()
    .flatMap((tool) => (isJsonObject(tool) && tool.function_declarations) || []);
  return { messages: request.contents, instructions: config.system_instruction, tools };
}

/** Every model call lists all the tools, so only the schemas of those that its output calls are kept. */
export function toolSchemas(definitions: Json | undefined, output: Json | undefined): JsonObject | undefined {
  if (!Array.isArray(definitions) || output === undefined) return undefined;
  const answer = stringifyJson(output);
  const schemas = definitions.slice(0, MAX_DEFINITIONS).flatMap((item) => {
    const outer = parsed(
      isJsonObject(item) && isJsonObject(item.tool) ? (item.tool.json_schema ?? null) : item,
    );
    if (!isJsonObject(outer)) return [];
    const tool = isJsonObject(outer.function) ? outer.function : outer;
    const schema = tool.parameters ?? tool.inputSchema ?? tool.input_schema ?? tool.parameters_json_schema;
    const isCalled = typeof tool.name === "string" && answer.includes(stringifyJson(tool.name));
    return isCalled && isUsableSchema(schema) ? [[tool.name, schema]] : [];
  });
  return schemas.length > 0
    ? (storablePayload(Object.fromEntries(schemas.slice(0, MAX_RUN_SCHEMAS))) as JsonObject)
    : undefined;
}
