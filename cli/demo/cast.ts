import { randomLogNormal } from "d3-random";
import type { JsonObject } from "@/lib/core/json";
import { DAY, HOUR } from "@/lib/core/time";

export interface SimulatedStep {
  kind: "llm" | "tool";
  name: string;
  durationMs: number;
  model?: string;
  input?: unknown;
  output?: unknown;
  error?: string;
  usage?: { inputTokens: number; outputTokens: number; costUsd: number };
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
  runsPerHour: number;
  tasks: string[];
  /** The steps of one run, which fails if the last one does. */
  behave(scene: Scene): SimulatedStep[];
  /** Patches that an operator wrote and approved in the past. */
  pastPatches?: { ageMs: number; title: string; rationale: string; set: JsonObject }[];
}

function around(medianMs: number, { random }: Scene): number {
  return Math.round(randomLogNormal.source(random)(Math.log(medianMs), 0.25)());
}

function tool(scene: Scene, name: string, medianMs: number, input: unknown, output: unknown): SimulatedStep {
  return { kind: "tool", name, durationMs: around(medianMs, scene), input, output };
}

function modelCall(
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
    usage: { inputTokens, outputTokens, costUsd: (inputTokens + 4 * outputTokens) / 1e6 },
  };
}

/** Its provider began to fail two hours ago. The strategy's patch turns the fallback on, which helps. */
const supportBot: CastMember = {
  id: "support-bot",
  config: {
    prompt:
      "You answer questions about orders.\nLook the order up before you reply.\nKeep replies under 80 words.",
    timeoutMs: 8000,
    retryLimit: 0,
    fallbackEnabled: false,
  },
  runsPerHour: 60,
  tasks: ["Where is my order?", "Change my delivery address", "Cancel my order", "I was charged twice"],
  behave(scene) {
    const lookup = tool(
      scene,
      "find_order",
      120,
      { orderId: "A-1042" },
      { orderId: "A-1042", status: "shipped" },
    );
    const answer = { output: "Order A-1042 has shipped." };
    if (scene.random() >= (scene.ageMs < 2 * HOUR ? 0.35 : 0.01))
      return [lookup, modelCall(scene, "primary-large", 700, answer)];
    const refused = modelCall(scene, "primary-large", 40, { error: "HTTP 503 Service Unavailable" });
    return [
      lookup,
      refused,
      ...(scene.config.fallbackEnabled ? [modelCall(scene, "backup-large", 600, answer)] : []),
    ];
  },
};

/** It grew slow nine hours ago. The strategy's patch trims its context, which makes it fail. */
const researchAgent: CastMember = {
  id: "research-agent",
  config: {
    prompt: "Answer from the sources, and cite each claim.",
    contextBudget: 32_000,
    maxToolFanout: 4,
  },
  settings: { latencyTargetMs: 1600 },
  runsPerHour: 40,
  tasks: [
    "Compare three vector databases",
    "Summarise this quarter's filings",
    "Find prior work on bloom filters",
  ],
  behave(scene) {
    const search = tool(
      scene,
      "search_web",
      scene.ageMs < 9 * HOUR ? 1000 : 300,
      { query: scene.task },
      { results: 8 },
    );
    const fails = scene.random() < (Number(scene.config.contextBudget) < 30_000 ? 0.45 : 0.02);
    const result = fails
      ? { error: "Lost context: a cited source was trimmed from the prompt" }
      : { output: "A summary, with its sources." };
    return [search, modelCall(scene, "primary-large", 750, result)];
  },
};

/** Healthy, with one patch kept and one rolled back behind it. */
const codeReviewer: CastMember = {
  id: "code-reviewer",
  config: { prompt: "Review the diff.\nReply in JSON.", model: "primary-large", timeoutMs: 20_000 },
  settings: { hexagram: { propose: false } },
  runsPerHour: 40,
  tasks: ["Review: add retry to uploader", "Review: fix date parsing", "Review: bump dependencies"],
  behave(scene) {
    const { model, prompt } = scene.config as { model: string; prompt: string };
    const failureRate = model === "primary-small" ? 0.4 : prompt.includes("No prose") ? 0.01 : 0.06;
    const result =
      scene.random() < failureRate
        ? { error: "SyntaxError: Unexpected token 'H' is not valid JSON" }
        : { output: '{"approve": true}' };
    return [
      tool(scene, "read_diff", 200, { path: "src" }, { files: 3 }),
      modelCall(scene, model, 1900, result),
    ];
  },
  pastPatches: [
    {
      ageMs: 4 * DAY,
      title: "Forbid prose around the JSON",
      rationale: "Some replies open with a greeting, and then fail to parse.",
      set: { prompt: "Review the diff.\nReply in JSON.\nNo prose before or after it." },
    },
    {
      ageMs: 16 * HOUR,
      title: "Use the small model",
      rationale: "It should be enough for short diffs.",
      set: { model: "primary-small" },
    },
  ],
};

/** Rate-limited, and with no config to patch, so it gets advice. */
const invoiceExtractor: CastMember = {
  id: "invoice-extractor",
  runsPerHour: 20,
  tasks: ["Extract the totals from a scanned invoice", "Match an invoice to its order"],
  behave: (scene) => [
    scene.random() < (scene.ageMs < 14 * HOUR ? 0.3 : 0.01)
      ? modelCall(scene, "vision-medium", 30, { error: "RateLimitError: 429 Too Many Requests" })
      : modelCall(scene, "vision-medium", 2400, { output: "The invoice is complete." }),
  ],
};

/** Too few runs for a state. */
const weeklyDigest: CastMember = {
  id: "weekly-digest",
  runsPerHour: 1 / 70,
  tasks: ["Write the digest"],
  behave: (scene) => [modelCall(scene, "primary-large", 4200, { output: "This week in brief." })],
};

export const CAST = [supportBot, researchAgent, codeReviewer, invoiceExtractor, weeklyDigest];
export const LIVE_LEADS = { helped: supportBot, harmed: researchAgent };

export function pickTask({ tasks }: CastMember, random: () => number): string {
  return tasks[Math.floor(random() * tasks.length)]!;
}
