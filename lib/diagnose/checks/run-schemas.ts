import { isJsonObject, nestsDeeperThan, stringifyJson, type Json } from "@/lib/platform/core/json";
import { cachedValidator } from "./cached-validator";
import type { Tool } from "./toolbox";

export const MAX_RUN_SCHEMAS = 10;
export const MAX_RUN_SCHEMA_LENGTH = 4096;
const MAX_DEPTH = 32;

export type SchemaCheck = Pick<Tool, "inputSchema" | "validateInput">;

/** A schema that does not compile checks nothing: unlike a registered one, there is nobody to refuse it to. */
function compile(inputSchema: Json): SchemaCheck | null {
  if (!isJsonObject(inputSchema) || nestsDeeperThan(inputSchema, MAX_DEPTH)) return null;
  if (stringifyJson(inputSchema).length > MAX_RUN_SCHEMA_LENGTH) return null;
  return { inputSchema, validateInput: cachedValidator(inputSchema) };
}

/** The schemas that a run's model was given, by tool. They stand in for those that nobody registered. */
export function runSchemas(context: unknown): Map<string, SchemaCheck | null> {
  const schemas = isJsonObject(context) && isJsonObject(context.toolSchemas) ? context.toolSchemas : {};
  const listed = Object.entries(schemas).slice(0, MAX_RUN_SCHEMAS);
  return new Map(listed.map(([name, schema]) => [name, compile(schema)]));
}
