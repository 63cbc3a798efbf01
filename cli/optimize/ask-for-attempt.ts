import { groupBy } from "@/lib/platform/core/collections";
import { stringifyJson, type JsonObject } from "@/lib/platform/core/json";
import { cut } from "@/lib/platform/core/text";
import type { Result } from "@/lib/evaluate/result";
import type { ModelSettings } from "@/lib/platform/models/settings";
import { askForEdits, type Suggestion } from "@/lib/propose/suggestions/ask-for-edits";
import type { Attempt } from "./improve";
import type { Failure } from "./judges";

const SHOWN_FAILURES = 16;
const SHOWN_ATTEMPTS = 6;
const MAX_TEXT = 1500;

const GOAL = `Some cases of an eval suite fail. The evidence lists them by judge, with earlier attempts and their fate.
State one hypothesis as the root cause, and make the edit that tests it. Kept attempts are already in the text.
The edit is dropped if it breaks any other case or judge. It is also checked on cases that you cannot see, so fix the general behaviour and never write a case's answer into the text.`;

function describeFailure({ caseId, reason }: Failure, results: Result[]): unknown {
  const { input, hint, output, trajectory } = results.find(({ id }) => id === caseId)!;
  const calls = trajectory.filter(({ type }) => type === "tool_call");
  return {
    caseId,
    input: cut([input].flat().join("\n\n"), MAX_TEXT),
    hint: hint ? cut(hint, MAX_TEXT) : undefined,
    toolCalls: calls.length > 0 ? cut(stringifyJson(calls), MAX_TEXT) : undefined,
    output: cut(output, MAX_TEXT),
    reason,
  };
}

export function askForAttempt(
  model: ModelSettings,
  path: string,
  { config, results, attempts }: { config: JsonObject; results: Result[]; attempts: Attempt[] },
  failures: Failure[],
): Promise<Suggestion> {
  const byJudge = [...groupBy(failures, ({ judge }) => judge)];
  const each = Math.ceil(SHOWN_FAILURES / byJudge.length);
  const evidence = {
    failures: byJudge.map(([judge, all]) => ({
      judge,
      failing: all.length,
      cases: all.slice(0, each).map((failure) => describeFailure(failure, results)),
    })),
    earlierAttempts: attempts.slice(-SHOWN_ATTEMPTS).map(({ rootCause, edits, kept, reason }) => ({
      hypothesis: rootCause,
      edits: cut(stringifyJson(edits), 2 * MAX_TEXT),
      fate: `${kept ? "Kept" : "Dropped"}. ${reason}`,
    })),
  };
  return askForEdits(model, { config, editablePaths: [path], goal: GOAL, evidence });
}
