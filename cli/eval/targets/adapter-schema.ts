import { z } from "zod";
import { isPath } from "./json-path";

const path = z.string().refine(isPath, "must be a JSONPath such as $.type, or a 'quoted' literal");
const stepType = z.enum(["thought", "message", "tool_call", "plan"]);
const match = z.object({
  path: path.describe(
    "JSONPath. With [*], each item of the list is matched, by its type or the rest of the path",
  ),
  value: z.string().describe("* matches any value but null"),
});

const outputEvent = z.object({
  match,
  when: match.optional().describe("A further condition on the whole line"),
  emitAs: stepType,
  extract: z
    .object({
      content: path,
      title: path,
      status: path,
      input: path,
      output: path,
      id: path.describe("Joins the events of one tool call"),
      failed: path.describe("True marks the tool call as failed"),
      error: path.describe("Why the tool call failed; it becomes the output"),
      delta: path.describe("True adds the content to the step before"),
    })
    .partial()
    .optional()
    .describe("JSONPaths from the line, or from the matched item of a list. A 'quoted' value is a literal"),
});

export const adapterSchema = z
  .object({
    version: z.literal(1),
    name: z.string().min(1),
    command: z.array(z.string()).min(1),
    env: z
      .record(z.string(), z.string())
      .optional()
      .describe("Variables to set, unless they are set already"),
    sessionMode: z
      .enum(["stream", "iterative"])
      .describe(
        "stream passes the session id by resume. iterative, or stream with no id, puts earlier turns in the prompt",
      ),
    timeout: z.number().positive().optional().describe("For each turn, in ms"),
    prompt: z
      .object({
        flag: z.string().optional(),
        stdin: z.boolean().optional(),
        stdinFormat: z.enum(["text", "json"]).optional(),
      })
      .refine(({ flag, stdin }) => !(flag && stdin), "must set flag or stdin, not both")
      .describe("With neither flag nor stdin, it is the last argument"),
    output: z.object({ flag: z.string(), value: z.string() }).optional(),
    autoApprove: z.array(z.string()).optional(),
    resume: z.object({ flag: z.string(), sessionIdPath: path }).optional(),
    cwdFlag: z.string().optional(),
    historyTemplate: z
      .union([z.string(), z.object({ system: z.string().optional(), turnFormat: z.string() })])
      .optional()
      .describe("An earlier turn, with {{input}} and {{output}}"),
    outputMode: z
      .enum(["jsonpath", "passthrough"])
      .default("jsonpath")
      .describe("passthrough reads lines that are already steps, with types renamed by passthroughTypeMap"),
    outputEvents: z.array(outputEvent).default([]).describe("The first rule that matches takes the line"),
    passthroughTypeMap: z
      .object({
        typeField: z.string().default("type"),
        typeValues: z.record(z.string(), stepType).default({}),
      })
      .prefault({}),
    errorEvents: z
      .array(z.object({ match, when: match.optional(), messagePath: path.optional() }))
      .default([])
      .describe("Lines by which the agent reports that the turn failed. A result with is_error always does"),
    result: z
      .object({
        matchPath: path,
        matchValue: z.string(),
        contentPath: path.optional(),
        fallback: z
          .enum(["all-messages", "last-message"])
          .default("all-messages")
          .describe("The output when the result has no content"),
        inputTokensPath: path.optional().describe("What it selects is summed"),
        outputTokensPath: path.optional().describe("What it selects is summed"),
      })
      .describe("The line that ends a turn"),
  })
  .meta({ id: "Adapter" });

export type Adapter = z.output<typeof adapterSchema>;
export type OutputEvent = z.output<typeof outputEvent>;
export type Match = z.output<typeof match>;
