import { runProcess } from "../run/run-process";
import type { Adapter } from "./adapter-schema";
import { buildCommand } from "./build-command";
import { explainLines } from "./explain-lines";
import { isResult } from "./match-line";
import { parseOutput } from "./parse-output";
import { readEvents } from "./read-events";
import type { Target } from "./target";

export function cliTarget(adapter: Adapter): Target {
  return {
    name: adapter.name,
    timeoutMs: adapter.timeout,
    read: (lines) => readEvents(lines, adapter),
    commandFor: (turn) => buildCommand(adapter, turn).command,
    explain: (lines) =>
      explainLines(
        lines.map(({ text }) => text),
        adapter,
      ),
    ask: (turn) =>
      runProcess({
        ...buildCommand(adapter, turn),
        cwd: turn.cwd,
        env: { ...adapter.env, ...turn.env },
        timeoutMs: turn.timeoutMs,
        isAnswer: (line) => isResult(parseOutput(line), adapter),
      }),
  };
}
