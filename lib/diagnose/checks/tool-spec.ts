import { z } from "zod";
import { isJsonObject, nestsDeeperThan, stringifyJson, type JsonObject } from "@/lib/platform/core/json";
import { cut, requiredText, storable } from "@/lib/platform/core/text";

const MAX_SCHEMA_DEPTH = 32;
const MAX_SCHEMA_LENGTH = 65_536;

const jsonSchema = z
  .record(z.string(), z.unknown(), "must be a JSON Schema object")
  .refine((schema) => !nestsDeeperThan(schema, MAX_SCHEMA_DEPTH), {
    message: `must nest at most ${MAX_SCHEMA_DEPTH} levels deep`,
    abort: true,
  })
  .refine(
    (schema) => stringifyJson(schema).length <= MAX_SCHEMA_LENGTH,
    `must be at most ${MAX_SCHEMA_LENGTH} characters as JSON`,
  ) as z.ZodType<JsonObject>;

export const toolSpecSchema = z
  .object({
    name: z.string(),
    description: z.string().nullable(),
    inputSchema: jsonSchema.nullable(),
    outputSchema: jsonSchema.nullable(),
    deprecated: z.boolean(),
    replacedBy: z.string().nullable(),
  })
  .meta({ id: "Tool" });

export type ToolSpec = z.infer<typeof toolSpecSchema>;

const anyForm = z.object({
  name: requiredText(200),
  description: z.string().nullish(),
  inputSchema: jsonSchema.nullish().describe("As in MCP"),
  parameters: jsonSchema.nullish().describe("As in OpenAI's forms, where `function` may wrap the tool"),
  input_schema: jsonSchema.nullish().describe("As in Anthropic's form"),
  outputSchema: jsonSchema.nullish(),
  deprecated: z.boolean().nullish().describe("By default, whether `replacedBy` is set"),
  replacedBy: requiredText(200).nullish(),
});

export const toolInput = z
  .preprocess(
    (tool) => (isJsonObject(tool) && isJsonObject(tool.function) ? { ...tool, ...tool.function } : tool),
    anyForm,
  )
  .transform((tool): ToolSpec => ({
    name: tool.name,
    description: tool.description ? storable(cut(tool.description, 8000)) : null,
    inputSchema: tool.inputSchema ?? tool.parameters ?? tool.input_schema ?? null,
    outputSchema: tool.outputSchema ?? null,
    deprecated: tool.deprecated ?? tool.replacedBy != null,
    replacedBy: tool.replacedBy ?? null,
  }));
