import { InvalidArgumentError, type Command } from "commander";
import { DEFAULT_BUDGET, MOST_MARGIN, MOST_TRIALS } from "@/lib/evaluate/gate-budget";
import { positiveInteger } from "../run/options";

function trials(text: string): number {
  const count = positiveInteger(text);
  if (count > MOST_TRIALS) throw new InvalidArgumentError(`It must be at most ${MOST_TRIALS}.`);
  return count;
}

function margin(text: string): number {
  if (Number(text) > 0 && Number(text) <= MOST_MARGIN) return Number(text);
  throw new InvalidArgumentError(`It must be a share above 0 and up to ${MOST_MARGIN}, such as 0.1.`);
}

export function addBudgetOptions(command: Command): Command {
  return command
    .option(
      "--max-trials <n>",
      "trials of a case under each config, on average",
      trials,
      DEFAULT_BUDGET.maxTrials,
    )
    .option("--margin <share>", "the fall in the pass rate to rule out", margin, DEFAULT_BUDGET.margin);
}
