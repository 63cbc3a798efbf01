import type { ChildProcess } from "node:child_process";
import type { Readable } from "node:stream";
import { stripVTControlCharacters } from "node:util";
import spawn from "cross-spawn";
import { MAX_OUTPUT_BYTES, MAX_OUTPUT_MB, type Line, type Reply } from "../targets/target";
import { killGroup, killTree } from "./kill-tree";
import { onExit } from "./on-exit";

const MAX_LINES = 100_000;
const STDERR_TAIL = 2000;
const LINGER_MS = 5000;
const DRAIN_MS = 1000;

export interface ProcessCall {
  command: string[];
  stdin?: string;
  cwd?: string;
  env: NodeJS.ProcessEnv;
  timeoutMs: number;
  /** The descriptor to read. With 3, the process may print what it likes. */
  channel?: 1 | 3;
  /** After such a line, a process that falls silent without exiting is ended, and that is no fault. */
  isAnswer?(line: string): boolean;
}

function startFault(program: string, { code, message }: NodeJS.ErrnoException): string {
  const reasons: Record<string, string> = {
    ENOENT: "it, or its interpreter, was not found",
    EACCES: "it is not executable",
    E2BIG: "the prompt is too long for an argument; send it on standard input",
  };
  const reason = /line breaks.*cmd\.exe/.test(message)
    ? "a .cmd or .bat file cannot take a line break in an argument; send the prompt on standard input"
    : (reasons[code ?? ""] ?? message);
  return `${program} could not start: ${reason}.`;
}

/**
 * Runs a program, and leaves none of its group behind. A fault is in the reply, never thrown.
 * There is no shell, but for a batch file on Windows, whose arguments cross-spawn quotes for cmd.exe.
 */
export function runProcess(call: ProcessCall): Promise<Reply> {
  const { command, stdin = "", cwd, env, timeoutMs, channel = 1, isAnswer } = call;
  const [program = "", ...args] = command;
  const startedAt = performance.now();
  const elapsed = (): number => Math.round(performance.now() - startedAt);

  return new Promise((resolve) => {
    const failToStart = (error: Error): void =>
      resolve({ lines: [], durationMs: 0, error: startFault(program, error) });
    let child: ChildProcess;
    try {
      const stdio = channel === 1 ? "pipe" : (["pipe", "ignore", "pipe", "pipe"] as const).slice();
      child = spawn(program, args, { cwd, env, stdio, detached: process.platform !== "win32" });
    } catch (error) {
      return failToStart(error as Error);
    }
    const { pid } = child.on("error", failToStart);
    if (pid === undefined) return;

    const lines: Line[] = [];
    let [partial, stderr, bytes] = ["", "", 0];
    let ended: "timeout" | "overflow" | "lingering" | undefined;
    let exitedAt: number | undefined;
    let linger: NodeJS.Timeout | undefined;
    let drain: NodeJS.Timeout | undefined;

    const end = (reason: typeof ended): void => {
      ended ??= reason;
      if (exitedAt === undefined) killTree(pid);
    };
    const forget = onExit(() => end(undefined));
    const deadline = setTimeout(() => end("timeout"), timeoutMs);

    function take(text: string): void {
      if (text.trim() === "") return;
      lines.push({ text: text.replace(/\r$/, ""), at: elapsed() });
      if (!linger && isAnswer?.(text)) linger = setTimeout(() => end("lingering"), LINGER_MS);
    }

    (child.stdio[channel] as Readable).setEncoding("utf8").on("data", (chunk: string) => {
      if (ended) return;
      if ((bytes += Buffer.byteLength(chunk)) > MAX_OUTPUT_BYTES || lines.length > MAX_LINES) {
        [lines.length, partial] = [0, ""];
        return end("overflow");
      }
      const pieces = chunk.split("\n");
      pieces[0] = partial + pieces[0];
      partial = pieces.pop()!;
      pieces.forEach(take);
      linger?.refresh();
    });
    child.stderr!.setEncoding("utf8").on("data", (chunk) => (stderr = (stderr + chunk).slice(-STDERR_TAIL)));
    // A program need not read its input.
    child.stdin!.on("error", () => {}).end(stdin);

    child.on("exit", () => {
      exitedAt = elapsed();
      clearTimeout(deadline);
      killGroup(pid);
      // A process that left the group may hold the pipes open.
      drain = setTimeout(() => child.stdio.forEach((stream) => stream?.destroy()), DRAIN_MS);
    });

    child.on("close", (exitCode, signal) => {
      take(partial);
      // For a program that Windows cannot find, cross-spawn emits "error" in place of "exit".
      [deadline, linger, drain].forEach(clearTimeout);
      forget();
      // Some programs colour their errors even in a pipe.
      stderr = stripVTControlCharacters(stderr);
      const exit = signal ? `Ended by ${signal}.` : exitCode ? `Exited with code ${exitCode}.` : undefined;
      const fault = {
        timeout: `No answer within ${timeoutMs} ms.`,
        overflow: `The output is over the limit of ${MAX_OUTPUT_MB} MB or ${MAX_LINES} lines.`,
        lingering: undefined,
        exited: exit,
      }[ended ?? "exited"];
      resolve({
        lines,
        durationMs: (ended === "lingering" ? lines.at(-1)?.at : exitedAt) ?? elapsed(),
        exitInfo: { exitCode, signal, timedOut: ended === "timeout" },
        stderr,
        error: fault && `${fault} ${stderr}`.trim(),
      });
    });
  });
}
