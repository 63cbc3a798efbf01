import { canonicalJson } from "@/lib/platform/core/json";
import type { Finding } from "@/lib/observe/traces/finding";
import type { Budget } from "./budget";
import { checkCall } from "./check-call";
import { checkResult } from "./check-result";
import { newFinding } from "./new-finding";
import type { CheckSettings } from "@/lib/agents/settings/checks";
import type { ToolCall } from "./tool-call";
import type { Toolbox } from "./toolbox";

/** Equal for calls with the same arguments and outcome. Null where that cannot be known. */
function signatureOf({ name, input, output, failure }: ToolCall): string | null {
  if (!input.whole || input.value === null) return null;
  if (failure !== null) return canonicalJson([name, input.value]);
  return output.whole && output.value !== null ? canonicalJson([name, input.value, output.value]) : null;
}

function repeated({ step, name, failure }: ToolCall): Finding {
  const where = { step, tool: name };
  if (failure === null) {
    return newFinding("result_unused", `${name} was asked again for the result it had just given.`, where);
  }
  const message = `${name} was called again with arguments that had failed, and failed again.`;
  return newFinding("tool_misuse", message, { ...where, actual: failure });
}

function deprecations(calls: ToolCall[], toolbox: Toolbox): Finding[] {
  const found = new Map<string, Finding>();
  for (const { step, name } of calls) {
    const tool = toolbox.get(name);
    if (!tool?.deprecated || found.has(name)) continue;
    const message = `${name} is deprecated${tool.replacedBy ? `; use ${tool.replacedBy}` : ""}.`;
    const evidence = { step, tool: name, expected: tool.replacedBy ?? undefined, actual: name };
    found.set(name, newFinding("deprecated_tool", message, evidence));
  }
  return [...found.values()];
}

export function checkTools(
  calls: ToolCall[],
  toolbox: Toolbox,
  settings: CheckSettings,
  budget: Budget,
): Finding[] {
  const findings = settings.toolCalls ? deprecations(calls, toolbox) : [];
  const answering = new Set(calls.filter(({ output }) => output.value !== null).map(({ name }) => name));
  const unknown = new Set<string>();
  const repeats = new Set<string>();
  const seen = new Set<string>();
  let previous: string | null = null;

  for (const call of calls) {
    const signature = signatureOf(call);
    // Reading again after another call is a fair way to see what that call changed.
    const isRepeat =
      signature !== null &&
      (call.failure === null ? signature === previous && !call.startsAfresh() : seen.has(signature));
    previous = signature;
    if (isRepeat) {
      if (settings.toolCalls && !repeats.has(signature)) findings.push(repeated(call));
      repeats.add(signature);
      continue;
    }
    if (signature !== null) seen.add(signature);

    const faults = settings.toolCalls ? checkCall(call, toolbox, settings.strict, budget) : [];
    const isUnknown = faults[0]?.type === "unknown_tool";
    if (!isUnknown || !unknown.has(call.name)) findings.push(...faults);
    if (isUnknown) unknown.add(call.name);
    // A tool that is only unregistered did run, so its result is a matter of its own.
    if (!settings.toolResults || (faults.length > 0 && !isUnknown)) continue;

    const tool = toolbox.get(call.name);
    const resultExpected = answering.has(call.name) || (answering.size > 0 && tool?.outputSchema != null);
    const fault = checkResult(call, tool, resultExpected && call.input.value !== null, budget);
    if (fault) findings.push(fault);
  }
  return findings;
}
