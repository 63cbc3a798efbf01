import { errorText } from "./error-text.js";
import type { Recording } from "./recording.js";
import { MAX_VALUE_CHARS } from "./snapshot.js";
import type { Step, StepOptions, Usage } from "./types.js";

export interface StreamPart {
  type: string;
  text?: string;
  toolCallId?: string;
  toolName?: string;
  input?: unknown;
  output?: unknown;
  error?: unknown;
  preliminary?: boolean;
  usage?: Usage;
  response?: { modelId?: string };
}

/** Gives a function that records the model and tool calls among the parts of a `streamText` result. */
export function aiSdkSteps(recording: Recording): (part: StreamPart) => void {
  const tools = new Map<string | undefined, Step>();
  let call: Step | undefined;
  let text = "";
  // The first call is made before its first part comes, and each later one after the call before it.
  let callStart = Date.now();
  let answeredAt: number | undefined;

  function begin(options: StepOptions, startedAt: number): Step | undefined {
    const step = recording.beginObserved(options);
    if (step) step.startedAt = new Date(startedAt).toISOString();
    return step;
  }

  return (part) => {
    const now = Date.now();
    if (part.type === "start-step") {
      call = begin({ kind: "llm", name: "streamText" }, callStart);
    } else if (part.type === "text-delta") {
      if (text.length < MAX_VALUE_CHARS) text += part.text ?? "";
    } else if (part.type === "error") {
      if (call) recording.endObserved(call, now, { error: errorText(part.error) });
    } else if (part.type === "tool-call") {
      answeredAt = now;
      const step = begin({ kind: "tool", name: part.toolName ?? "", input: part.input }, now);
      if (step) tools.set(part.toolCallId, step);
    } else if (part.type === "tool-error" || (part.type === "tool-result" && !part.preliminary)) {
      const step = tools.get(part.toolCallId);
      const error = part.type === "tool-error" ? errorText(part.error) : undefined;
      if (step) recording.endObserved(step, now, { output: part.output, error });
    } else if (part.type === "finish-step") {
      const ending = { output: text || undefined, usage: part.usage, model: part.response?.modelId };
      // This part comes only after the tools have run, which is not the model's time.
      if (call) recording.endObserved(call, answeredAt ?? now, ending);
      [call, text, callStart, answeredAt] = [undefined, "", now, undefined];
    }
  };
}
