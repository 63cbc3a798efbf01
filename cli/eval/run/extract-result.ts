import { cut } from "@/lib/platform/core/text";
import type { Result, TrajectoryStep } from "@/lib/evaluate/result";
import type { Reader, Reading } from "../targets/target";
import type { RawRun } from "./raw-run";

function richnessOf(trajectory: TrajectoryStep[]): Result["metadata"]["trajectoryRichness"] {
  if (trajectory.length === 0) return "minimal";
  return trajectory.every((step) => step.type === "message") ? "messages-only" : "full";
}

function sum(counts: (number | undefined)[]): number | undefined {
  const known = counts.filter((count) => count !== undefined);
  return known.length > 0 ? known.reduce((total, count) => total + count) : undefined;
}

/** The agent's own words say more than its exit code, which says more than the lack of an answer. */
function errorOf(turns: Reading[], runError: RawRun["error"]): string | undefined {
  const failure = turns.find((turn) => turn.failure !== undefined)?.failure;
  if (failure !== undefined) return `The agent reported a failure. ${cut(failure, 2000)}`.trim();
  return runError || turns.find((turn) => turn.error)?.error;
}

export function extractResult({ rawLines, lineTimes, turnStarts, ...run }: RawRun, reader: Reader): Result {
  const lines = rawLines.map((text, index) => ({ text, at: lineTimes[index] }));
  const turns = turnStarts.map((start, index) => reader.read(lines.slice(start, turnStarts[index + 1])));
  const trajectory = turns.flatMap((turn) => turn.trajectory);
  return {
    id: run.id,
    input: run.input,
    output: turns.at(-1)?.output ?? "",
    hint: run.hint,
    trajectory,
    metadata: {
      ...run.metadata,
      ...(reader.name && { agent: reader.name }),
      trajectoryRichness: richnessOf(trajectory),
      toolCallsRead: turns.every((turn) => turn.toolCallsRead),
      turnCount: [run.input].flat().length,
      inputTokens: sum(turns.map((turn) => turn.inputTokens)),
      outputTokens: sum(turns.map((turn) => turn.outputTokens)),
    },
    timing: run.timing,
    toolErrors: trajectory.some((step) => step.type === "tool_call" && step.status === "failed"),
    exitInfo: run.exitInfo,
    error: errorOf(turns, run.error),
  };
}
