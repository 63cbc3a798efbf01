import { parseArgs } from "node:util";
import { printTable } from "../markdown-table";
import { logNormal, recorded, type LatencyModel } from "./latency-models";
import { SCENARIOS } from "./scenarios";
import { falseIncidents, runsToDetect } from "./simulate-incidents";
import { missedTargets, simulateRollouts, type Outcome } from "./simulate-rollouts";

const { values, positionals: files } = parseArgs({
  allowPositionals: true,
  options: { trials: { type: "string", default: "2000" }, seed: { type: "string", default: "1" } },
});
const [trials, seed] = [Number(values.trials), Number(values.seed)];
if (!Number.isInteger(trials) || trials < 1 || !Number.isInteger(seed)) {
  console.error("Usage: npm run bench:guard -- [--trials N] [--seed N] [FILE...]");
  process.exit(2);
}

const models: [string, LatencyModel][] =
  files.length > 0
    ? [[`latencies from ${files.length} recordings`, recorded(files)]]
    : [0.3, 0.6].map((sigma) => [`log-normal latencies, sigma ${sigma}`, logNormal(sigma)]);

const percent = (share: number): string => `${(share * 100).toFixed(1)}%`;
const cells = ({ rolledBack, kept, medianRuns }: Outcome) => [percent(rolledBack), percent(kept), medianRuns];

for (const [name, model] of models) {
  console.log(
    `Simulated with ${name}: ${trials} trials a row, seed ${seed}. Runs are the median to a verdict.\n`,
  );
  printTable(
    ["Scenario", "Evidence: rolled back", "kept", "runs", "Classic: rolled back", "kept", "runs", "Target"],
    SCENARIOS.map((scenario, row) => {
      const [evidence, classic] = (["evidence", "classic"] as const).map((mode) =>
        simulateRollouts(mode, scenario, model, trials, seed * 1000 + row),
      );
      const misses = missedTargets(scenario, evidence!);
      return [
        scenario.name,
        ...cells(evidence!),
        ...cells(classic!),
        misses.length > 0 ? `MISSED: ${misses.join("; ")}` : "met",
      ];
    }),
  );

  const fall = runsToDetect({ success: 0.6, slowdown: 1 }, model, trials, seed);
  printTable(
    ["Incident detector", "Result", "Target"],
    [
      ...[0.99, 0.9, 0.42].map((rate) => {
        const count = falseIncidents(rate, model, Math.ceil(trials / 10), seed);
        return [
          `False incidents per 10,000 runs, at ${rate * 100}% success`,
          count.toFixed(2),
          count < 1 ? "met" : "MISSED: under 1",
        ];
      }),
      ["Median runs to find a fall from 90% to 60%", fall, fall <= 50 ? "met" : "MISSED: at most 50"],
      [
        "Median runs to find latency ×1.5",
        runsToDetect({ success: 0.9, slowdown: 1.5 }, model, trials, seed),
        "none",
      ],
    ],
  );
}
