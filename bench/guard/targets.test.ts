import { expect, test } from "vitest";
import { logNormal } from "./latency-models";
import { SCENARIOS } from "./scenarios";
import { falseIncidents, runsToDetect } from "./simulate-incidents";
import { simulateRollouts } from "./simulate-rollouts";

const TRIALS = 400;
const model = logNormal(0.3);

test.each(SCENARIOS)("the evidence guard meets its target: $name", (scenario) => {
  const outcome = simulateRollouts("evidence", scenario, model, TRIALS, 1);
  expect(missedTargets(scenario, outcome), JSON.stringify(outcome)).toEqual([]);
});

test("the classic guard misses the targets that the simulation is there to show", () => {
  const harmless = SCENARIOS.find(({ name }) => name === "Harmless, at 70% success");
  expect(missedTargets(harmless, simulateRollouts("classic", harmless, model, TRIALS, 1))).toHaveLength(2);
});

test("the incident detector is quiet on steady runs, and finds a fall", () => {
  expect(falseIncidents(0.9, model, 30, 1)).toBeLessThan(1);
  expect(runsToDetect({ success: 0.6, slowdown: 1 }, model, 200, 1)).toBeLessThanOrEqual(50);
});
