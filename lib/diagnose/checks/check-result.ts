import type { Finding } from "@/lib/observe/traces/finding";
import { stringifyJson } from "@/lib/platform/core/json";
import type { Budget } from "./budget";
import { newFinding } from "./new-finding";
import { schemaFaults } from "./schema-faults";
import { asText, isEmpty, resultData, type ToolCall } from "./tool-call";
import type { Tool } from "./toolbox";

/** Text that ends in a brace may be JSON Lines, and a bare "[" may open a log line. */
function isBrokenJson(text: string): boolean {
  return /^(?:\[\s*)?\{\s*"/.test(text) && !/[}\]]$/.test(text);
}

/** `resultExpected` tells a lost result from a tool that returns nothing, or content that is not recorded. */
export function checkResult(
  call: ToolCall,
  tool: Tool | undefined,
  resultExpected: boolean,
  budget: Budget,
): Finding | null {
  const { name, failure, output } = call;
  const where = { step: call.step, tool: name };
  if (failure !== null) return newFinding("error_result", `${name} failed.`, { ...where, actual: failure });
  if (!output.whole) return null;
  if (output.value === null) {
    const message = `${name} gave neither a result nor an error.`;
    return resultExpected ? newFinding("missing_result", message, where) : null;
  }

  const data = resultData(output.value);
  if (typeof data === "string" && isBrokenJson(data.trim())) {
    const evidence = { ...where, expected: "JSON", actual: data };
    return newFinding("malformed_result", `${name} returned JSON that breaks off.`, evidence);
  }
  // The schema may describe the result as it is, the data that it wraps, or text that reads as JSON.
  const readings = [...new Set([data, output.value])];
  if (tool?.outputSchema?.type === "string") readings.push(asText(data));
  const errors = readings.map((reading) => tool?.validateOutput?.(reading, budget) ?? []);
  const [fault] = errors.every(({ length }) => length > 0) ? schemaFaults(errors[0]!) : [];
  if (fault) {
    const { path, expected, actual } = fault;
    const message = `${name} should return ${expected}${path && ` at ${path}`}, and returned ${actual}.`;
    return newFinding("malformed_result", message, { ...where, expected, actual });
  }
  if (!isEmpty(data)) return null;
  return newFinding("empty_result", `${name} returned an empty result.`, {
    ...where,
    actual: stringifyJson(data),
  });
}
