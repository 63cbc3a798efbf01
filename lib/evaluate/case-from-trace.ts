import { Refusal } from "@/lib/platform/core/errors";
import { readConversation } from "@/lib/observe/traces/conversation";
import { readRun } from "@/lib/observe/traces/read-run";
import type { RecordedTrace } from "@/lib/observe/traces/trace";
import { stringifyJson } from "@/lib/platform/core/json";
import type { Case } from "./case";

function turnsOf(trace: RecordedTrace): string[] {
  // An imported conversation has its later turns in its steps. In spans, a "user" may be the agent's own prompt.
  const isChat = trace.imported && trace.steps.length > 0 && trace.steps.every((step) => step.id === null);
  const messages = isChat
    ? readRun({ ...trace, input: null, task: null }).filter((entry) => entry.kind === "message")
    : [];
  const said = (all: { role: string; text: string }[]) =>
    all.flatMap(({ role, text }) => (role === "user" ? text : []));
  const [later, given] = [said(messages), said(readConversation(trace.input) ?? [])];
  return later.length > Math.max(given.length, 1) ? later : given;
}

/** What a run last told its user, as an eval's target would return it. */
export function answerOf({ output }: RecordedTrace): string {
  const messages = readConversation(output);
  if (messages) return messages.findLast(({ role, text }) => role === "assistant" && text)?.text ?? "";
  return output === null ? "" : typeof output === "string" ? output : stringifyJson(output);
}

function inputOf(trace: RecordedTrace): Case["input"] | null {
  const [{ input, task }, turns] = [trace, turnsOf(trace)];
  if (turns.length > 0) return turns.length === 1 ? turns[0]! : turns;
  if (typeof input === "string") return input;
  return input === null ? task : stringifyJson(input);
}

/** It has no hint: what went wrong says nothing of what the right answer holds. */
export function caseFromTrace(trace: RecordedTrace): Case {
  const { id, agentId, configVersion, error, outcome, failureClass } = trace;
  const input = inputOf(trace);
  if (input === null)
    throw new Refusal("invalid", "traceId: this trace has no input or task to make a case of");
  return {
    id,
    input,
    metadata: {
      traceId: id,
      agentId,
      configVersion,
      category: failureClass ?? "production",
      failure: error ?? outcome?.reason ?? null,
    },
    failureLabels: outcome?.reportedSuccess && !outcome.success ? ["false_success"] : [],
  };
}
