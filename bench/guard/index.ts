import { parseArgs } from "node:util";
import { formatDuration } from "@/lib/platform/core/format";
import { printTable } from "../markdown-table";
import { logNormal, recorded } from "./latency-models";
import { printSwaps } from "./replay-swaps";
import { SCENARIOS } from "./scenarios";
import { printAudits } from "./simulate-audits";
import { checkTargets, simulateRollouts } from "./simulate-rollouts";

const { values, positionals: files } = parseArgs({
  allowPositionals: true,
  options: {
    trials: { type: "string" },
    seed: { type: "string", default: "1" },
    sigma: { type: "string", default: "0.3" },
    only: { type: "string", default: "" },
    labelled: { type: "string" },
    pair: { type: "string" },
    audits: { type: "boolean", default: false },
    classic: { type: "boolean", default: false },
  },
});
const [trials, seed, sigma] = [
  Number(values.trials ?? (values.labelled && !values.pair ? 4 : 500)),
  Number(values.seed),
  Number(values.sigma),
];
if (!Number.isInteger(trials) || trials < 1 || !Number.isInteger(seed) || !(sigma >= 0)) {
  console.error(
    "Usage: npm run bench:guard -- [--trials N] [--seed N] [--sigma S] [--only WORDS] [--classic] [FILE...]\n" +
      "       npm run bench:guard -- [--trials N] [--seed N] (--audits | --labelled FILE [--pair CONTROL,CANDIDATE])",
  );
  process.exit(2);
}

if (values.labelled) printSwaps(values.labelled, trials, seed, values.pair);
else if (values.audits) printAudits(trials, seed);
else printScenarios();

function printScenarios(): void {
  const model = files.length > 0 ? recorded(files) : logNormal(sigma);
  const mode = values.classic ? "classic" : "evidence";
  const percent = (share: number): string => `${(share * 100).toFixed(1)}%`;

  console.log(
    `The ${mode} guard, simulated with ${files.length > 0 ? `latencies from ${files.length} recordings` : `log-normal latencies, sigma ${sigma}`}: ${trials} trials a row, seed ${seed}.\n`,
  );
  printTable(
    ["Scenario", "Rolled back", "Kept", "Better", "Trade-off", "Median runs", "Median time", "Target"],
    SCENARIOS.flatMap((scenario, row) => {
      if (!scenario.name.includes(values.only)) return [];
      const outcome = simulateRollouts(mode, scenario, model, trials, seed * 1000 + row);
      const { rolledBack, kept, better, tradeOff, medianRuns, medianMs } = outcome;
      const targets = checkTargets(scenario, outcome).map(({ words, isMet }) =>
        isMet ? words : `MISSED ${words}`,
      );
      return [
        [
          scenario.name,
          ...[rolledBack, kept, better, tradeOff].map(percent),
          medianRuns,
          formatDuration(medianMs),
          targets.join(", ") || "none",
        ],
      ];
    }),
  );
}
