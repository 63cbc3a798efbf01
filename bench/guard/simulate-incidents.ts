import { randomLcg } from "d3-random";
import { detect, newDetector } from "@/lib/diagnose/incidents/detector";
import { SIGNAL_NAMES, SIGNALS } from "@/lib/diagnose/incidents/signals";
import { median } from "../median";
import type { LatencyModel } from "./latency-models";

const EARLIER_RUNS = 200;
const GIVE_UP_AT = 2000;

/** An agent under the production detectors. Each call is one run, and tells whether it opened an incident. */
function watchedAgent(
  model: LatencyModel,
  random: () => number,
): (successRate: number, slowdown?: number) => boolean {
  const latency = model(random);
  const detectors = { success: newDetector(), latency: newDetector() };
  return (successRate, slowdown = 1) => {
    const run = { success: random() < successRate, durationMs: latency() * slowdown };
    const changes = SIGNAL_NAMES.map((name) => {
      const value = SIGNALS[name].valueOf(run);
      return value === null ? null : detect(detectors[name], SIGNALS[name], value, 0);
    });
    return changes.some((change) => change?.type === "alarm");
  };
}

/** Per 10,000 steady runs. Each agent starts with no history, when false alarms are likeliest. */
export function falseIncidents(
  successRate: number,
  model: LatencyModel,
  agents: number,
  seed: number,
): number {
  const random = randomLcg(seed);
  let incidents = 0;
  for (let agent = 0; agent < agents; agent++) {
    const runOnce = watchedAgent(model, random);
    for (let run = 0; run < 10_000; run++) incidents += Number(runOnce(successRate));
  }
  return incidents / agents;
}

/** The median runs from a change, after steady runs at 90% success, to its incident. */
export function runsToDetect(
  change: { success: number; slowdown: number },
  model: LatencyModel,
  trials: number,
  seed: number,
): number {
  const random = randomLcg(seed);
  const delays = Array.from({ length: trials }, () => {
    const runOnce = watchedAgent(model, random);
    for (let run = 0; run < EARLIER_RUNS; run++) runOnce(0.9);
    let runs = 1;
    while (runs < GIVE_UP_AT && !runOnce(change.success, change.slowdown)) runs += 1;
    return runs;
  });
  return median(delays);
}
