import { isJsonNumber, isJsonObject, stringifyJson, type Json } from "@/lib/platform/core/json";
import { readEntries } from "@/lib/observe/traces/conversation";
import type { Budget } from "./budget";
import type { CheckedRun } from "./checked-run";
import { tryJson, readContent, type Content } from "./content";
import { runSchemas, type SchemaCheck } from "./run-schemas";

export interface ToolCall {
  step: number;
  name: string;
  input: Content;
  output: Content;
  /** A retriever, a hand-off or a final answer: the framework's own, which nobody registers. */
  isBuiltIn: boolean;
  /** The schema that the run itself gives for the tool. */
  schema: SchemaCheck | null;
  /** Whether the model that asked for it had seen none of the run's earlier turns, as in a crew's next task. */
  startsAfresh(): boolean;
  /** What went wrong, from the step's error or from a result that reports one. */
  failure: string | null;
}

export const FINAL_ANSWER = "final_answer";
const HAND_OFF = /^(handoff to |transfer_to_agent$)/;
const ERROR_TEXT = /^(?:\w{0,40}(?:error|exception):|Traceback \(most recent call last\))/i;

/** The data inside an MCP result or a tool message. */
export function resultData(result: Json): Json {
  if (!isJsonObject(result)) return result;
  if (isJsonObject(result.structuredContent)) return result.structuredContent;
  const { content } = result;
  if (typeof content === "string" && "tool_call_id" in result) return tryJson(content) ?? content;
  const part = Array.isArray(content) && content.length === 1 ? content[0] : null;
  if (!isJsonObject(part) || part.type !== "text" || typeof part.text !== "string") return result;
  return tryJson(part.text) ?? part.text;
}

export function isEmpty(value: Json): boolean {
  if (typeof value === "string") return value.trim() === "";
  return typeof value === "object" && value !== null && Object.keys(value).length === 0;
}

export function asText(value: Json): string {
  return typeof value === "string" ? value : stringifyJson(value);
}

function reportedFailure(result: Json): string | null {
  const data = resultData(result);
  if (isJsonObject(result) && (result.isError === true || result.is_error === true)) return asText(data);
  if (typeof data === "string") return ERROR_TEXT.test(data.trimStart()) ? data : null;
  if (!isJsonObject(data) || data.success === true || data.ok === true) return null;
  // A record that was looked up, such as a failed job, has an error that is not the tool's.
  if ("id" in data && !("jsonrpc" in data)) return null;
  if (data.error && !isJsonNumber(data.error) && !isEmpty(data.error)) {
    return asText(data.error === true ? data : data.error);
  }
  return data.success === false || data.ok === false || data.status === "error" ? asText(data) : null;
}

function isFirstTurn(prompt: unknown): boolean {
  const entries = typeof prompt === "object" ? readEntries(prompt as Json) : null;
  return entries !== null && entries.every((entry) => entry.kind === "message" && entry.role !== "assistant");
}

export function readToolCalls(
  { steps, context }: Pick<CheckedRun, "steps" | "context">,
  budget: Budget,
): ToolCall[] {
  const retrievers = new Set(
    isJsonObject(context) && Array.isArray(context.retrievers) ? context.retrievers : [],
  );
  const schemas = runSchemas(context);
  let prompt: unknown = null;
  return steps.flatMap(({ kind, name, input, output, error }, step) => {
    if (kind === "llm") prompt = input;
    if (kind !== "tool") return [];
    const asking = prompt;
    prompt = null;
    const call = { step, name, input: readContent(input, budget), output: readContent(output, budget) };
    const isBuiltIn = name === FINAL_ANSWER || HAND_OFF.test(name) || retrievers.has(name);
    return {
      ...call,
      schema: schemas.get(name) ?? null,
      isBuiltIn,
      startsAfresh: () => isFirstTurn(asking),
      failure: (error || reportedFailure(call.output.value))?.slice(0, 1000) ?? null,
    };
  });
}
