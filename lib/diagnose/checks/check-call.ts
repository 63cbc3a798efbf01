import { isJsonObject } from "@/lib/platform/core/json";
import type { Finding } from "@/lib/observe/traces/finding";
import type { Budget } from "./budget";
import { isHidden } from "./content";
import { newFinding } from "./new-finding";
import type { SchemaCheck } from "./run-schemas";
import { schemaFaults } from "./schema-faults";
import { isEmpty, type ToolCall } from "./tool-call";
import type { Toolbox } from "./toolbox";

const NO_SUCH_TOOL =
  /\b(?:unknown|no such|unavailable) tool\b|NoSuchTool|\bis not a valid tool\b|\btool (?:\S{1,200} )?(?:not found|does not exist)/i;

function checkArguments(call: ToolCall, tool: SchemaCheck, budget: Budget): Finding[] {
  const { value, texts, whole } = call.input;
  const where = { step: call.step, tool: call.name };
  if (!tool.validateInput || value === null) return [];
  if (typeof value === "string" && whole && /^\s*\{/.test(value)) {
    const evidence = { ...where, expected: "JSON", actual: value };
    return [newFinding("schema_violation", `The arguments of ${call.name} are not valid JSON.`, evidence)];
  }
  const given = value === "" ? {} : value;
  // Positional arguments cannot be matched to the names in a schema.
  if (!isJsonObject(given) && (tool.inputSchema?.type ?? "object") === "object") return [];

  // A marker may stand for a value of any type, or for members that were dropped.
  const faults = schemaFaults(tool.validateInput(given, budget));
  const dropped = texts.includes("[cut]");
  const certain = faults.filter(
    ({ type, actual }) =>
      whole || (!dropped && type !== "schema_violation" && !isHidden(actual.replaceAll('"', ""))),
  );
  const missing = certain.filter(({ type }) => type === "missing_required_param");
  if (isEmpty(given) && missing.length > 0) {
    const expected = missing.map(({ path }) => path.slice(1)).join(", ");
    const message = `${call.name} was called with no arguments, and requires ${expected}.`;
    return [newFinding("missing_arguments", message, { ...where, expected, actual: "nothing" })];
  }
  return certain.map(({ type, ...fault }) => {
    const message = `${call.name} expects ${fault.expected}${fault.path && ` at ${fault.path}`}, and got ${fault.actual}.`;
    return newFinding(type, message, { ...where, ...fault });
  });
}

/** The faults in a call's name and arguments. Any of them explains an error that the call then met. */
export function checkCall(call: ToolCall, toolbox: Toolbox, strict: boolean, budget: Budget): Finding[] {
  const { step, name, failure } = call;
  if (name.trim() === "") return [newFinding("missing_tool_name", "A tool call names no tool.", { step })];

  const graded = (finding: Finding): Finding[] => [strict ? { ...finding, severity: "high" } : finding];
  if (failure !== null && NO_SUCH_TOOL.test(failure)) {
    const evidence = { step, tool: name, actual: failure };
    return graded(newFinding("tool_not_found", `The agent has no tool named ${name}.`, evidence));
  }
  const tool = toolbox.get(name);
  if (tool) return checkArguments(call, tool, budget);
  if (toolbox.size === 0 && call.schema) return checkArguments(call, call.schema, budget);
  if (toolbox.size === 0 || call.isBuiltIn || isHidden(name)) return [];
  const evidence = { step, tool: name, expected: "a registered tool", actual: name };
  return graded(newFinding("unknown_tool", `${name} is not among the registered tools.`, evidence));
}
