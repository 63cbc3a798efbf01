import { Refusal } from "@/lib/platform/core/errors";
import { stringifyJson, type JsonObject } from "@/lib/platform/core/json";
import { cut } from "@/lib/platform/core/text";
import { cachedValidator } from "./cached-validator";
import { compileSchema, type Validator } from "./compile-schema";
import type { ToolSpec } from "./tool-spec";

export interface Tool extends ToolSpec {
  validateInput: Validator | null;
  validateOutput: Validator | null;
}

export type Toolbox = ReadonlyMap<string, Tool>;

function compileOrRefuse(schema: JsonObject | null, field: string): Validator | null {
  try {
    return schema && compileSchema(schema);
  } catch (error) {
    throw new Refusal("invalid", `${field}: ${cut((error as Error).message, 300)}`);
  }
}

function compileOnUse(schema: JsonObject | null): Validator | null {
  let text: string | undefined;
  return (
    schema &&
    ((value, budget) => cachedValidator(schema, (text ??= stringifyJson(schema)))?.(value, budget) ?? [])
  );
}

/** For tools that `compileTools` has accepted. A run calls few of them, and pays for no other. */
export function acceptedTools(specs: ToolSpec[]): Toolbox {
  return new Map(
    specs.map((spec) => [
      spec.name,
      {
        ...spec,
        validateInput: compileOnUse(spec.inputSchema),
        validateOutput: compileOnUse(spec.outputSchema),
      },
    ]),
  );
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
