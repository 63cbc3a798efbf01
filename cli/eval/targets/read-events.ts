import { isJsonObject, type Json } from "@/lib/platform/core/json";
import { cut } from "@/lib/platform/core/text";
import type { Adapter } from "./adapter-schema";
import { buildTrajectory } from "./build-trajectory";
import { pickText, select } from "./json-path";
import { matchLine, type MatchedLine } from "./match-line";
import { parseOutput } from "./parse-output";
import type { Line, Reading } from "./target";

const MAX_EVENTS = 100_000;

/** Some programs print one JSON object over many lines. */
export function joinIfOneObject(lines: Line[]): Line[] {
  const text = lines.map((line) => line.text).join("\n");
  return isJsonObject(parseOutput(text)) ? [{ text, at: lines.at(-1)?.at }] : lines;
}

function sumAt(event: Json | undefined, path: string | undefined): number | undefined {
  const numbers = event && path ? select(event, path).filter((value) => typeof value === "number") : [];
  return numbers.length > 0 ? numbers.reduce((sum, value) => sum + value) : undefined;
}

function failureOf(lines: MatchedLine[], { errorEvents, result }: Adapter): string | undefined {
  const reasons = lines.flatMap(({ event, errorRule, isResult }) => {
    // An adapter may match on a subtype alone, so any line of type "result" counts.
    const isFailedResult = event.is_error === true && (isResult || event.type === "result");
    if (errorRule === undefined && !isFailedResult) return [];
    const message =
      errorRule === undefined
        ? pickText(event, result.contentPath) || pickText(event, "$.subtype")
        : pickText(event, errorEvents[errorRule]!.messagePath);
    return [message, pickText(event, "$.errors[*]")];
  });
  return reasons.length > 0 ? [...new Set(reasons.filter(Boolean))].join("\n") : undefined;
}

const knowsToolCalls = ({ outputMode, outputEvents }: Adapter): boolean =>
  outputMode === "passthrough" || outputEvents.some(({ emitAs }) => emitAs === "tool_call");

/** Reads one turn of a CLI agent's output. */
export function readEvents(lines: Line[], adapter: Adapter): Reading {
  let hasTornEvent = false;
  const matched = joinIfOneObject(lines).flatMap(({ text, at }) => {
    const line = matchLine(text, adapter);
    hasTornEvent ||= !line && text.startsWith('{"');
    return line ? { ...line, at } : [];
  });
  const hits = matched.flatMap(({ hits, at }) => hits.map((hit) => ({ ...hit, at })));
  if (hits.length > MAX_EVENTS) {
    return { output: "", trajectory: [], error: `The output has over ${MAX_EVENTS} events.` };
  }
  const trajectory = buildTrajectory(hits);
  const messages = trajectory.flatMap((step) => (step.type === "message" ? step.content : []));
  const result = matched.findLast((line) => line.isResult)?.event;
  const { contentPath, fallback, inputTokensPath, outputTokensPath } = adapter.result;
  const sessionIdIn = ({ event }: MatchedLine) => pickText(event, adapter.resume?.sessionIdPath);
  const session = matched.findLast(sessionIdIn);

  const reading = {
    output:
      (result && pickText(result, contentPath)) ||
      messages.slice(fallback === "last-message" ? -1 : 0).join("\n"),
    trajectory,
    toolCallsRead: knowsToolCalls(adapter) && hits.length > 0 && !hasTornEvent,
    sessionId: session && sessionIdIn(session),
    inputTokens: sumAt(result, inputTokensPath),
    outputTokens: sumAt(result, outputTokensPath),
    failure: failureOf(matched, adapter),
  };
  if (result || messages.length > 0) return reading;
  if (hits.length > 0) return { ...reading, error: "The output has no result and no message." };
  const start = lines[0] ? `It starts: ${cut(lines[0].text, 200)}` : "It is empty.";
  return { ...reading, error: `The output has no event that the ${adapter.name} adapter knows. ${start}` };
}
