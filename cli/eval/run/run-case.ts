import { mkdir, mkdtemp } from "node:fs/promises";
import path from "node:path";
import type { JsonObject } from "@/lib/platform/core/json";
import type { Case } from "@/lib/evaluate/case";
import { DEFAULT_TIMEOUT_MS, type Target, type Turn } from "../targets/target";
import { caseMetadata } from "./case-metadata";
import type { TargetOptions } from "./options";
import type { RawRun } from "./raw-run";

/** A longer timer would fire at once. */
const MAX_TIMEOUT_MS = 2 ** 31 - 1;

export interface RunContext extends Pick<TargetOptions, "timeout" | "cwd" | "workspaceDir"> {
  config: JsonObject;
  env: NodeJS.ProcessEnv;
}

/** Always a new folder, or a file left by an earlier run could pass for this one's work. */
async function makeWorkspace(parent: string, caseId: string): Promise<string> {
  await mkdir(parent, { recursive: true });
  return mkdtemp(path.resolve(parent, `case-${caseId.replace(/[^\w-]+/g, "_").slice(0, 60)}-`));
}

/** Puts a case's turns to the target, and stops at the first that has no answer. */
export async function runCase(target: Target, testCase: Case, context: RunContext): Promise<RawRun> {
  const { id, input, hint } = testCase;
  const workspaceDir = context.workspaceDir && (await makeWorkspace(context.workspaceDir, id));
  const timeoutMs = testCase.timeout ?? context.timeout ?? target.timeoutMs ?? DEFAULT_TIMEOUT_MS;
  const session: Omit<Turn, "input"> = {
    caseId: id,
    history: [],
    config: context.config,
    env: context.env,
    cwd: workspaceDir || path.resolve(context.cwd ?? "."),
    timeoutMs: Math.min(Math.ceil(timeoutMs), MAX_TIMEOUT_MS),
  };
  const metadata = { ...caseMetadata(testCase), workspaceDir };
  const raw: RawRun = { id, input, hint, metadata, rawLines: [], lineTimes: [], turnStarts: [], timing: {} };
  const [turns, start] = [[input].flat(), Date.now()];
  let total = 0;

  for (const [index, text] of turns.entries()) {
    const { lines, durationMs, exitInfo, error } = await target.ask({ ...session, input: text });
    raw.turnStarts.push(raw.rawLines.length);
    for (const line of lines) {
      raw.rawLines.push(line.text);
      raw.lineTimes.push(total + (line.at ?? durationMs));
    }
    total += durationMs;
    Object.assign(raw, { exitInfo, error });
    if (error || index === turns.length - 1) break;

    const reading = target.read(lines);
    if (reading.error || reading.failure !== undefined) break;
    session.history.push({ input: text, output: reading.output });
    session.sessionId = reading.sessionId ?? session.sessionId;
  }
  return { ...raw, timing: { start, end: Date.now(), total } };
}
