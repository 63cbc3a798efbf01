import { InvalidArgumentError, Option, type Command } from "commander";
import { addBudgetOptions } from "../eval/gate/options";
import { addGraderOptions, addTargetOptions, CASES_HELP, positiveInteger } from "../eval/run/options";
import type { OptimizeOptions } from "./options";

/** At five edits each, this fills the hundred that a patch may hold. */
const MOST_ITERATIONS = 20;

function iterations(text: string): number {
  const count = positiveInteger(text);
  if (count > MOST_ITERATIONS) throw new InvalidArgumentError(`It must be at most ${MOST_ITERATIONS}.`);
  return count;
}

function share(text: string): number {
  if (/^(0|0?\.\d+)$/.test(text) && Number(text) <= 0.5) return Number(text);
  throw new InvalidArgumentError("It must be a number from 0 to 0.5.");
}

export function optimizeCommand(program: Command): void {
  const command = program
    .command("optimize")
    .description("have a model edit a prompt or skill until a suite passes, and keep only edits that help")
    .argument("<cases>", CASES_HELP)
    .addOption(
      new Option("--agent <id>", "start from this agent's stable config, and propose a patch").conflicts([
        "config",
        "write",
      ]),
    )
    .option("--path <pointer>", "the text to edit in the config, such as /prompt")
    .addOption(new Option("--file <file>", "a file to edit, such as SKILL.md").conflicts(["agent", "path"]))
    .option("--write", "save the kept edits to --file, or else to --config")
    .option("--target-judge <name>", "fix only this judge's failures; name one with --grader NAME=GRADER")
    .option("--max-iterations <n>", "edits to try", iterations, 3)
    .option("--hold-back <share>", "the share of cases to hide from the model", share, 0.25)
    .option("--json", "print the report as JSON");
  addBudgetOptions(command);
  addGraderOptions(addTargetOptions(command)).action(async (source: string, options: OptimizeOptions) => {
    const { optimize } = await import("./optimize");
    process.exitCode = (await optimize(source, options)) ? 0 : 1;
  });
}
