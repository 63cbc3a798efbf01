import { innerAgents, isWork, lastToEnd, type SpanRun } from "./find-runs";
import { ownAnswer } from "./run-content";
import type { Span } from "./span";

const TURN_LIMIT = "The turn limit was reached with no answer";
const ENDS_THE_RUN = /^(final|submit|finish|done|answer|respond|complete)/i;

/** The AI SDK and Mastra return as usual at their limit, with a tool's result that no model has read. */
function stoppedAtLimit(anchor: Span, calls: Span[], tools: Span[]): boolean {
  const [call, tool] = [lastToEnd(calls), lastToEnd(tools)];
  // One call that runs a tool, or a tool that is left for the caller, is a way to use these frameworks.
  if (calls.length < 2 || !tool || tool.startedAt < call!.startedAt) return false;
  if ((anchor.finishReason ?? call!.finishReason) !== "tool-calls" || ENDS_THE_RUN.test(tool.name))
    return false;
  const answer = ownAnswer(anchor);
  const isRepeat = tools.some((other) => other.name === tool.name && other.startedAt < call!.startedAt);
  return !answer || Array.isArray(answer) || isRepeat;
}

/** Why a run failed, which its own span does not always say. */
export function runError(run: SpanRun): string | undefined {
  const { anchor, spans } = run;
  if (!anchor || anchor.error) return anchor?.error;
  const calls = spans.filter(({ role }) => role === "llm");
  const work = lastToEnd(spans.filter(isWork));

  // A span that only wraps the agent says OK whatever happens in it.
  const isWrapper = anchor.role !== "agent" || anchor.agentName === undefined;
  if (anchor.output === undefined) {
    const agent = lastToEnd(innerAgents(run));
    if (agent?.error && lastToEnd([agent, work ?? agent])!.startedAt <= agent.startedAt + agent.durationMs)
      return agent.error;
    if (isWrapper && !agent && work?.role === "llm" && work.error) return work.error;
  }

  const reason = anchor.finishReason ?? (work?.role === "llm" && !ownAnswer(anchor) && work.finishReason);
  if (reason === "error") return work?.error ?? "The model's answer ended with the finish reason error";
  if (reason === "limit_turns") return TURN_LIMIT;
  // Out of steps, smolagents asks the model for a last word, outside any step.
  if (anchor.worksInSteps && work?.role === "llm" && work.parentId === anchor.id && calls.length > 1)
    return "The turn limit was reached before the task was done";
  const tools = spans.filter(({ role }) => role === "tool");
  return stoppedAtLimit(anchor, calls, tools) ? TURN_LIMIT : undefined;
}
