import { readFileSync } from "node:fs";
import { gunzipSync } from "node:zlib";
import { z } from "zod";
import type { CheckedRun } from "@/lib/diagnose/checks/check-run";
import { messageSchema, type Message } from "../tau-bench-message";

const recording = z.array(z.object({ task_id: z.int(), reward: z.number(), traj: z.array(messageSchema) }));

const labelled = z.object({ label: z.string(), messages: z.array(messageSchema) });

export interface Conversation {
  /** Null outside tau-bench's airline tasks. */
  task: number | null;
  passed: boolean;
  turns: CheckedRun[];
}

/** A run for each user message, as a chat agent would send them. */
function toTurns(messages: Message[], success: boolean): CheckedRun[] {
  const starts = messages.flatMap(({ role }, index) => (role === "user" ? [index] : []));
  return starts.map((start, turn) => {
    const rest = messages.slice(start + 1, starts[turn + 1]);
    const last = rest.at(-1);
    return {
      task: null,
      // The simulated user ends a conversation with this marker, which no person would type.
      input: messages[start]!.content?.replace("###STOP###", ""),
      output: last?.role === "assistant" ? last.content : null,
      success,
      steps: rest.flatMap(({ tool_calls }, index) =>
        (tool_calls ?? []).map(({ id, function: call }) => {
          const result = rest.slice(index).find(({ tool_call_id }) => tool_call_id === id);
          return {
            kind: "tool" as const,
            name: call.name,
            input: call.arguments,
            output: result?.content,
            error: result?.error ?? null,
          };
        }),
      ),
      earlier: messages
        .slice(0, start)
        .flatMap(({ content, tool_calls }) => [
          content,
          ...(tool_calls ?? []).map((call) => call.function.arguments),
        ]),
    };
  });
}

/** Reads tau-bench's own recording, or JSONL with a `label` and OpenAI `messages` on each line. */
export function readConversations(file: string): Conversation[] {
  const bytes = readFileSync(file);
  const text = (file.endsWith(".gz") ? gunzipSync(bytes) : bytes).toString().trim();
  if (!text.startsWith("[")) {
    return text.split("\n").map((line) => {
      const { label, messages } = labelled.parse(JSON.parse(line));
      return { task: null, passed: label === "pass", turns: toTurns(messages, label === "pass") };
    });
  }
  return recording.parse(JSON.parse(text)).map(({ task_id, reward, traj }) => ({
    task: task_id,
    passed: reward === 1,
    turns: toTurns(traj, reward === 1),
  }));
}
