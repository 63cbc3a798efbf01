import { Refusal } from "@/lib/platform/core/errors";
import { parseJson, stringifyJson, type JsonObject } from "@/lib/platform/core/json";
import { cut } from "@/lib/platform/core/text";
import { cachedValidator } from "./cached-validator";
import { compileSchema, type Validator } from "./compile-schema";
import type { ToolSpec } from "./tool-spec";

export interface Tool extends Omit<ToolSpec, "description"> {
  validateInput: Validator | null;
  validateOutput: Validator | null;
}

export type Toolbox = Pick<ReadonlyMap<string, Tool>, "get" | "has" | "size">;

/** Each tool's JSON by its name, which takes a quarter of the memory that its objects would. */
export type PackedTools = ReadonlyMap<string, string>;

function compileOrRefuse(schema: JsonObject | null, field: string): Validator | null {
  try {
    return schema && compileSchema(schema);
  } catch (error) {
    throw new Refusal("invalid", `${field}: ${cut((error as Error).message, 300)}`);
  }
}

export function packTools(specs: ToolSpec[]): PackedTools {
  return new Map(specs.map(({ description: _, ...spec }) => [spec.name, stringifyJson(spec)]));
}

function unpack(text: string): Tool {
  const spec = parseJson(text) as ToolSpec;
  return {
    ...spec,
    validateInput: spec.inputSchema && cachedValidator(spec.inputSchema),
    validateOutput: spec.outputSchema && cachedValidator(spec.outputSchema),
  };
}

/** For tools that `compileTools` has accepted. A run calls few of them, and pays for no other. */
export function acceptedTools(packed: PackedTools): Toolbox {
  const used = new Map<string, Tool>();
  return {
    size: packed.size,
    has: (name) => packed.has(name),
    get(name) {
      if (!used.has(name) && packed.has(name)) used.set(name, unpack(packed.get(name)!));
      return used.get(name);
    },
  };
}

export function compileTools(specs: ToolSpec[]): Toolbox {
  const toolbox = new Map<string, Tool>();
  for (const [index, spec] of specs.entries()) {
    if (toolbox.has(spec.name)) throw new Refusal("invalid", `tools.${index}.name: is listed twice`);
    toolbox.set(spec.name, {
      ...spec,
      validateInput: compileOrRefuse(spec.inputSchema, `tools.${index}.inputSchema`),
      validateOutput: compileOrRefuse(spec.outputSchema, `tools.${index}.outputSchema`),
    });
  }
  return toolbox;
}
