import { readFileSync } from "node:fs";
import { z } from "zod";
import { resultSchema, type Result, type TrajectoryStep } from "@/lib/evaluate/result";
import { messageSchema, type Message } from "../tau-bench-message";

const recording = z.array(
  z.object({ task_id: z.int(), trial: z.int(), reward: z.number(), traj: z.array(messageSchema) }),
);

export function readTauBench(file: string): Result[] {
  return recording.parse(JSON.parse(readFileSync(file, "utf8"))).map(({ task_id, trial, reward, traj }) => {
    const saidBy = (role: string): string[] =>
      traj.flatMap((each) => (each.role === role && each.content ? [each.content] : []));
    return resultSchema.parse({
      id: task_id,
      input: saidBy("user"),
      output: saidBy("assistant").at(-1),
      trajectory: traj.flatMap(toSteps),
      metadata: { trial, trajectoryRichness: "full", turnCount: saidBy("user").length },
      score: { pass: reward === 1, score: reward },
    });
  });
}

function toSteps(
  { role, content, tool_calls }: Message,
  index: number,
  messages: Message[],
): TrajectoryStep[] {
  if (role !== "assistant") return [];
  const calls = (tool_calls ?? []).map(({ id, function: call }) => ({
    type: "tool_call" as const,
    name: call.name,
    input: call.arguments,
    output: messages.slice(index).find(({ tool_call_id }) => tool_call_id === id)?.content,
  }));
  return content ? [{ type: "message", content }, ...calls] : calls;
}
