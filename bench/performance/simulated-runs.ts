import { randomLcg, randomLogNormal } from "d3-random";
import { v7 as uuid } from "uuid";
import type { z } from "zod";
import { toIso } from "@/lib/platform/core/time";
import type { traceInput } from "@/lib/observe/traces/trace-input";

export type SentRun = z.input<typeof traceInput>;

export const AGENTS: string[] = Array.from({ length: 10 }, (_, index) => `agent-${index}`);

const random = randomLcg(1);
const logNormal = randomLogNormal.source(random)(Math.log(1200), 0.5);
const latency = (): number => Math.round(logNormal());

/** Its steps are a tool call and a model call. */
export function simulatedRun(
  agentId: string,
  startedAt: number,
  withSteps: boolean,
  durationMs = latency(),
  failureRate = 0.05,
): SentRun {
  const success = random() >= failureRate;
  const order = 100_000 + Math.floor(random() * 900_000);
  const [input, output] = [`Where is my order ${order}?`, `Order ${order} has shipped and is on its way.`];
  const [toolMs, usage] = [Math.round(durationMs / 4), { inputTokens: 420, outputTokens: 35 }];
  return {
    id: uuid({ msecs: startedAt }),
    agentId,
    success,
    startedAt: toIso(startedAt),
    durationMs,
    configVersion: 1,
    task: "Answer a question about an order",
    input,
    ...(success ? { output } : { error: "TimeoutError: the request timed out" }),
    usage,
    steps: withSteps
      ? [
          {
            kind: "tool",
            name: "find_order",
            startedAt: toIso(startedAt),
            durationMs: toolMs,
            input: { order },
            output: { order, status: "shipped" },
          },
          {
            kind: "llm",
            name: "reply",
            model: "simulated",
            startedAt: toIso(startedAt + toolMs),
            durationMs: durationMs - toolMs,
            input: [{ role: "user", content: input }],
            output,
            usage,
          },
        ]
      : undefined,
  };
}

/** It ends now. Runs that all started now would end in order of latency, which the detector takes for a rise. */
export function liveRun(withSteps: boolean, agentId = AGENTS[0]!, failureRate?: number): SentRun {
  const durationMs = latency();
  return simulatedRun(agentId, Date.now() - durationMs, withSteps, durationMs, failureRate);
}

/** Batches of one agent's current runs, split evenly between the two arms of its rollout. */
export function liveBatches(count: number, size: number, withSteps: boolean): SentRun[][] {
  return Array.from({ length: count }, () =>
    Array.from({ length: size }, (_, index) => ({
      ...liveRun(withSteps),
      configVersion: 1 + (index % 2),
    })),
  );
}
