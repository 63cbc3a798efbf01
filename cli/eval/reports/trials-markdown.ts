import { plural } from "@/lib/platform/core/format";
import type { PassRates } from "@/lib/evaluate/pass-rates";
import { blocks, table } from "./markdown";

export function trialsMarkdown({ passAtK, passHatK, flaky, cases }: PassRates): string {
  const trials = cases.reduce((sum, tally) => sum + tally.trials, 0);
  const flakyIds = new Set(flaky);
  return blocks(
    `${plural(cases.length, "case")}, ${plural(trials, "trial")}, ${flaky.length} flaky.`,
    table(
      ["k", "pass@k", "pass^k"],
      passAtK.map((rate, index) => [index + 1, rate.toFixed(3), passHatK[index]!.toFixed(3)]),
    ),
    cases.some((tally) => tally.trials !== cases[0]!.trials) &&
      "Cases differ in their number of trials, and k cannot pass the fewest.",
    flaky.length > 0 &&
      table(
        ["Flaky case", "Passed"],
        cases
          .filter(({ id }) => flakyIds.has(id))
          .map((tally) => [tally.id, `${tally.passes} of ${tally.trials}`]),
      ),
  );
}
