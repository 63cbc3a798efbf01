import { storablePayload, withoutFiles } from "@/lib/observe/traces/payload";
import { isJsonObject, type Json, type JsonObject } from "@/lib/platform/core/json";
import { find, label, parsed } from "./attributes";
import {
  geminiRequest,
  ownSchema,
  toolArguments,
  toolResult,
  toolSchemas,
  withInstructions,
} from "./content";
import type { Role } from "./conventions";
import type { Attributes, RawEvent, RawSpan } from "./read-request";

export interface Content {
  input?: Json;
  output?: Json;
  /** The input schemas of the tools that a model call may have called, or a tool's own. */
  toolSchemas?: JsonObject;
}

/** Older GenAI instrumentation puts content in events: whole, or an event for each message. */
function eventContent(events: RawEvent[], field: "input" | "output"): Json | undefined {
  const whole = events.map(({ attributes }) => find(attributes, field)).find((value) => value !== undefined);
  const messages = events.flatMap(({ name, attributes }) => {
    const role =
      field === "output"
        ? name === "gen_ai.choice" && "assistant"
        : /^gen_ai\.(\w+)\.message$/.exec(name)?.[1];
    return role
      ? [{ role, content: parsed(attributes.get("content") ?? attributes.get("message")) ?? null }]
      : [];
  });
  return whole ?? (messages.length > 0 ? messages : undefined);
}

export function contentOf(
  { attributes, events }: Pick<RawSpan, "attributes" | "events">,
  role: Role | undefined,
): Content {
  const read = (field: "input" | "output") => parsed(find(attributes, field) ?? eventContent(events, field));
  const stored = (value: Json | undefined, unwrap = (same: Json) => same) =>
    value === undefined ? undefined : storablePayload(withoutFiles(unwrap(value)));
  if (role === "tool") {
    const name = label(find(attributes, "toolName"));
    return {
      input: stored(read("input"), toolArguments),
      output: stored(read("output"), toolResult),
      toolSchemas: name === undefined ? undefined : ownSchema(name, parsed(find(attributes, "toolSchema"))),
    };
  }
  const request = geminiRequest(parsed(attributes.get("gcp.vertex.agent.llm_request")));
  const instructions = parsed(attributes.get("gen_ai.system_instructions")) ?? request.instructions;
  const output = stored(read("output"));
  return {
    input: stored(read("input") ?? request.messages, (input) => withInstructions(input, instructions)),
    output,
    toolSchemas:
      role === "llm"
        ? toolSchemas(parsed(find(attributes, "toolDefinitions")) ?? request.tools, output)
        : undefined,
  };
}

export function firstTask(attributes: Attributes): Json | undefined {
  const [task] = [parsed(attributes.get("crew_tasks"))].flat();
  return isJsonObject(task) && task.description ? storablePayload(task.description) : undefined;
}
