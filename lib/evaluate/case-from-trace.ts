import { Refusal } from "@/lib/platform/core/errors";
import { readConversation } from "@/lib/observe/traces/conversation";
import type { RecordedTrace } from "@/lib/observe/traces/trace";
import { stringifyJson } from "@/lib/platform/core/json";
import type { Case } from "./case";

/** What a run last told its user, as an eval's target would return it. */
export function answerOf({ output }: RecordedTrace): string {
  const messages = readConversation(output);
  if (messages) return messages.findLast(({ role, text }) => role === "assistant" && text)?.text ?? "";
  return output === null ? "" : typeof output === "string" ? output : stringifyJson(output);
}

function inputOf({ input, task }: RecordedTrace): Case["input"] | null {
  const turns =
    readConversation(input)
      ?.filter((message) => message.role === "user")
      .map((message) => message.text) ?? [];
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
