import { squeeze } from "@/lib/intake/files/fields";
import type { Reading } from "@/lib/intake/files/import-options";
import { toTrace } from "@/lib/intake/files/to-trace";
import { entriesIn, toolSchemas } from "@/lib/intake/otlp/content";
import { questionIn } from "@/lib/intake/otlp/run-content";
import { parsed } from "@/lib/observe/traces/conversation";
import { withoutFiles } from "@/lib/observe/traces/payload";
import { MAX_STEPS } from "@/lib/observe/traces/trace-input";
import { isJsonObject, type Json, type JsonObject } from "@/lib/platform/core/json";
import { labelValue } from "@/lib/intake/otlp/evaluations";
import { Row } from "./row";

const DEFAULT_AGENT = "chat";

/** Whether a record is a conversation in OpenAI's form, with no steps of its own. */
export function isChat({ messages, steps }: JsonObject): boolean {
  return !steps && Array.isArray(messages) && messages.some((one) => isJsonObject(one) && "role" in one);
}

function withPlainRole(message: JsonObject): JsonObject {
  const { role } = message;
  return typeof role === "string" ? { ...message, role: squeeze(role.normalize("NFKC")) } : message;
}

const toolsIn = (messages: Json[]) => entriesIn(messages).filter((entry) => entry.kind === "tool");

/** A model call for each of the assistant's messages, with what was said since its last, and then its tool calls. */
function stepsOf(messages: JsonObject[], model: string | null): JsonObject[] {
  const starts = messages.flatMap(({ role }, index) => (role === "assistant" ? index : []));
  return starts.flatMap((start, turn) => {
    const said = messages.slice(turn === 0 ? 0 : starts[turn - 1]! + 1, start);
    const input = said.filter(({ role }) => role !== "tool" && role !== "function");
    return [
      {
        kind: "llm",
        name: model ?? "assistant",
        model,
        input: input.length > 0 ? input : null,
        output: messages[start]!,
      },
      ...toolsIn(messages.slice(start, starts[turn + 1])).map(({ name, input, output, error }) => ({
        kind: "tool",
        name,
        input: parsed(input),
        output: parsed(output),
        error,
      })),
    ];
  });
}

/** A conversation as one run. A trace's fields count where it has them. */
export function chatToTrace(
  record: JsonObject,
  reading: Reading,
  idOf: (record: JsonObject) => string,
): JsonObject {
  const { notes } = reading;
  const written = (record.messages as Json[]).filter(isJsonObject);
  if (written.length > MAX_STEPS) throw new Error(`messages: a conversation has at most ${MAX_STEPS}`);
  const row = new Row(record, reading);
  const hasAgent = reading.agentId !== undefined || row.text("agentId", "agent") !== undefined;
  if (!hasAgent) notes.add(`Conversations that name no agent were filed under "${DEFAULT_AGENT}".`);
  const trace = toTrace(hasAgent ? record : { ...record, agentId: DEFAULT_AGENT }, reading, idOf);

  const label =
    typeof record.label === "boolean" ? Number(record.label) : (labelValue(record.label) ?? record.label);
  const verdict = trace.error ? false : label === 1 ? true : label === 0 ? false : undefined;
  if (trace.success == null && verdict === undefined)
    notes.add("Conversations with no success, label or error count as successes.");
  if (trace.durationMs == null) notes.add("Conversations with no durationMs were given a duration of 0.");

  const messages = (withoutFiles(written) as JsonObject[]).map(withPlainRole);
  const last = entriesIn(messages.filter(({ role }) => role === "assistant").slice(-1)).at(-1);
  const schemas = toolSchemas(record.tools ?? record.functions, messages);
  return {
    ...trace,
    success: trace.success ?? verdict ?? true,
    durationMs: trace.durationMs ?? 0,
    input: trace.input ?? questionIn(messages) ?? null,
    output: trace.output ?? (last?.kind === "message" ? last.text : null),
    context: trace.context ?? (schemas ? { toolSchemas: schemas } : null),
    steps: stepsOf(messages, row.text("model") ?? null),
  };
}
