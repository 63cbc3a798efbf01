import { randomLogNormal } from "d3-random";
import type { JsonObject } from "@/lib/platform/core/json";

export interface SimulatedStep {
  kind: "llm" | "tool";
  name: string;
  durationMs: number;
  model?: string;
  input?: unknown;
  output?: unknown;
  error?: string;
  usage?: { inputTokens: number; outputTokens: number; cacheReadTokens: number; reasoningTokens: number };
}

export interface Scene {
  config: JsonObject;
  task: string;
  /** How long before the demo's start the run takes place. Zero for live runs. */
  ageMs: number;
  random: () => number;
}

/** A simulated agent. The same behaviour writes its history and drives its live runs. */
export interface CastMember {
  id: string;
  config?: JsonObject;
  settings?: JsonObject;
  tools?: JsonObject[];
  runsPerHour: number;
  historyDays?: number;
  tasks: string[];
  /** The steps of one run, which fails if the last one does. */
  behave(scene: Scene): SimulatedStep[];
  /** What a reviewer says of a run, now and then. */
  review?(random: () => number): JsonObject;
  /** Patches that an operator wrote and approved in the past. */
  pastPatches?: { ageMs: number; title: string; rationale: string; set: JsonObject }[];
}

function around(medianMs: number, { random }: Scene): number {
  return Math.round(randomLogNormal.source(random)(Math.log(medianMs), 0.25)());
}

export function tool(
  scene: Scene,
  name: string,
  medianMs: number,
  input: unknown,
  output: unknown,
): SimulatedStep {
  return { kind: "tool", name, durationMs: around(medianMs, scene), input, output };
}

export function modelCall(
  scene: Scene,
  model: string,
  medianMs: number,
  result: { output: string } | { error: string },
): SimulatedStep {
  const step = {
    kind: "llm" as const,
    name: "reply",
    model,
    durationMs: around(medianMs, scene),
    input: scene.task,
  };
  if ("error" in result) return { ...step, ...result };
  const [inputTokens, outputTokens] = [around(1200, scene), around(180, scene)];
  return {
    ...step,
    ...result,
    usage: {
      inputTokens,
      outputTokens,
      cacheReadTokens: Math.round(0.6 * inputTokens),
      reasoningTokens: Math.round(0.3 * outputTokens),
    },
  };
}

export function pickTask({ tasks }: CastMember, random: () => number): string {
  return tasks[Math.floor(random() * tasks.length)]!;
}
