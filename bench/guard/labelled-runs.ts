import { readFileSync } from "node:fs";
import { gunzipSync } from "node:zlib";
import { z } from "zod";
import { checkSettings } from "@/lib/agents/settings/checks";
import { readBehaviour, type Behaviour } from "@/lib/diagnose/checks/behaviour";
import { checkRun } from "@/lib/diagnose/checks/check-run";
import type { CheckedStep } from "@/lib/diagnose/checks/checked-run";
import { tryJson } from "@/lib/diagnose/checks/content";
import { compileTools } from "@/lib/diagnose/checks/toolbox";
import { groupBy } from "@/lib/platform/core/collections";
import { describeIssues } from "@/lib/platform/core/errors";
import { messageSchema, type Message } from "../tau-bench-message";

const lineSchema = z.object({
  config: z.string(),
  task: z.string().nullish(),
  label: z.union([z.boolean(), z.enum(["pass", "fail"])]),
  error: z.string().nullish(),
  durationMs: z.number().min(0).nullish(),
  messages: z.array(messageSchema.extend({ error: z.string().nullish() })),
});

export interface LabelledRun {
  task: string | null;
  passed: boolean;
  /** Whether it threw no error, which is all that Ratchet knows with no score. */
  success: boolean;
  durationMs: number | null;
  behaviour: Behaviour | null;
}

function stepsOf(messages: (Message & { error?: string | null })[]): CheckedStep[] {
  return messages.flatMap((message, index): CheckedStep[] => {
    if (message.role !== "assistant") return [];
    const calls = (message.tool_calls ?? []).map(({ id, function: call }): CheckedStep => {
      const result = messages.slice(index).find(({ tool_call_id }) => tool_call_id === id);
      return {
        kind: "tool",
        name: call.name,
        input: call.arguments,
        output: result?.content,
        error: result?.error ?? null,
      };
    });
    return [{ kind: "llm", name: "model", input: null, output: message, error: null }, ...calls];
  });
}

/** A file of JSON lines, gzipped or not, by config. Each run goes through the production checks. */
export function readLabelledRuns(file: string): Map<string, LabelledRun[]> {
  const bytes = readFileSync(file);
  const text = new TextDecoder().decode(bytes[0] === 0x1f && bytes[1] === 0x8b ? gunzipSync(bytes) : bytes);
  const [toolbox, settings] = [compileTools([]), checkSettings.parse({})];
  const runs = text.split("\n").flatMap((line, index) => {
    if (line.trim() === "") return [];
    const parsed = lineSchema.safeParse(tryJson(line));
    if (!parsed.success) throw new Error(`${file}, line ${index + 1}: ${describeIssues(parsed.error)}`);
    const { config, task = null, label, error, durationMs = null, messages } = parsed.data;
    const last = messages.at(-1);
    const run = {
      ...{ task, success: !error, steps: stepsOf(messages) },
      input: messages.find(({ role }) => role === "user")?.content,
      output: last?.role === "assistant" ? (last.content ?? "") : null,
    };
    const behaviour = readBehaviour(run, checkRun(run, toolbox, settings));
    return {
      config,
      task,
      passed: label === true || label === "pass",
      success: run.success,
      durationMs,
      behaviour,
    };
  });
  return groupBy(runs, (run) => run.config);
}
