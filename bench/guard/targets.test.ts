import { writeFileSync } from "node:fs";
import { randomLcg } from "d3-random";
import { expect, test } from "vitest";
import { guardSettings } from "@/lib/agents/settings/guard";
import { forecast } from "@/lib/release/guard/forecast";
import { scratchFolder, times } from "@/test/fixture";
import { readLabelledRuns } from "./labelled-runs";
import { logNormal } from "./latency-models";
import { replaySwap } from "./replay-swaps";
import { SCENARIOS } from "./scenarios";
import { AUDIT_SCENARIOS, simulateAudits } from "./simulate-audits";
import { checkTargets, simulateRollouts } from "./simulate-rollouts";

const model = logNormal(0.3);
const named = (words) => SCENARIOS.find(({ name }) => name.includes(words));

// So few trials catch a rule that is broken, not one that is a point off. The bench measures that.
test.each(SCENARIOS.filter(({ target }) => Object.keys(target).length > 0))(
  "the evidence guard is near its target: $name",
  (scenario) => {
    const trials = scenario.sessions || scenario.inFlight > 20 || scenario.tasks ? 20 : 40;
    const slack = (limit) => 2.5 * Math.sqrt((limit * (1 - limit)) / trials) + 0.5 / trials;
    const target = Object.fromEntries(
      Object.entries(scenario.target).map(([name, limit]) => [
        name,
        name === "maxMedianRuns" ? 1.3 * limit : limit + (name.startsWith("max") ? 1 : -1) * slack(limit),
      ]),
    );
    const outcome = simulateRollouts("evidence", scenario, model, trials, 1);
    expect(
      checkTargets({ target }, outcome).filter(({ isMet }) => !isMet),
      JSON.stringify(outcome),
    ).toEqual([]);
  },
);

test.each(["70% success", "60 runs in flight", "correlation 0.6", "longer timeout"])(
  "the classic guard is fooled by the scenario with %s",
  (words) => {
    expect(simulateRollouts("classic", named(words), model, 40, 1).rolledBack).toBeGreaterThan(0.3);
  },
);

test.each([
  [0.97, 0.5, false],
  [0.9, 0.25, false],
  [0.7, 0.5, false],
  [0.8, 0.5, true],
])("the forecast for %f success at share %f (prove: %s) is within a factor of two", (rate, share, prove) => {
  const { units, smallestHarm } = forecast(
    { unitsPerHour: 1800, inSessions: false, failureRate: 1 - rate, latencySpread: 0.3, p99Ms: 4000 },
    { ...guardSettings.parse({}), successMargin: null, share, prove },
  );
  const play = (candidate) =>
    simulateRollouts(
      "evidence",
      { success: { control: rate, candidate }, inFlight: 1, share, prove },
      model,
      60,
      2,
    );
  const ratio = units / play(rate).medianRuns;
  expect(ratio, "forecast over median").toBeGreaterThan(0.5);
  expect(ratio, "forecast over median").toBeLessThan(2);
  expect(play(rate - smallestHarm).rolledBack).toBeGreaterThan(0.8);
});

test("an audit catches a patch that fools the judge, and a fair judge saves labels", () => {
  const [fooled, audited, , , alone, helped] = AUDIT_SCENARIOS.map((scenario) =>
    simulateAudits(scenario, 50, 1),
  );
  expect(fooled.kept).toBeGreaterThan(0.8);
  expect(audited.kept).toBeLessThanOrEqual(0.1);
  expect(helped.meanLabels).toBeLessThan(alone.meanLabels);
});

test("a file of labelled runs is replayed, with and without its labels", () => {
  const line = (config, index, reply, label) =>
    JSON.stringify({
      config,
      task: `task ${index}`,
      label,
      messages: [
        { role: "user", content: `Question ${index}` },
        { role: "assistant", content: reply },
      ],
    });
  const file = `${scratchFolder()}/runs.jsonl`;
  writeFileSync(
    file,
    times(60, (index) => [
      line("good", index, `It is ${index}.`, "pass"),
      line("wrong", index, `It is ${index + 1}.`, index % 2 === 0),
    ])
      .flat()
      .join("\n"),
  );
  const configs = readLabelledRuns(file);
  const verdict = (scored) =>
    replaySwap(
      { control: configs.get("good"), candidate: configs.get("wrong") },
      { scored, recordedDurations: false },
      randomLcg(1),
    ).verdict;
  expect([verdict(false), verdict(true)]).toEqual(["no_worse", "worse"]);
  writeFileSync(file, '{"config": "good"}');
  expect(() => readLabelledRuns(file)).toThrow("line 1: label");
});
