import { Option, type Command } from "commander";
import { addRunnerOptions } from "../run/options";
import { addBudgetOptions } from "./options";
import type { GateOptions } from "./run-gate";
import { commaList } from "../../patches/arguments";

export function gateCommand(parent: Command): void {
  const command = parent
    .command("gate")
    .description("run a suite under a patch and its base, and attach the verdict to the patch")
    .argument("[cases]", "a JSONL file, or suite:NAME; by default, the suite named for the patch's agent")
    .option("--patch <id>", "the patch to gate")
    .addOption(new Option("--watch", "gate each waiting patch, and then each new one").conflicts("patch"));
  addBudgetOptions(addRunnerOptions(command)).option("--json", "print each verdict as a line of JSON");
  command.action(async (source: string | undefined, options: GateOptions) => {
    if (!options.patch && !options.watch) command.error("error: give --patch ID, or --watch");
    const { gateOne, watchPatches } = await import("./run-gate");
    if (options.patch) process.exitCode = (await gateOne(source, options.patch, options)) ? 0 : 1;
    else await watchPatches(source, options);
  });
}

export function pushCommand(parent: Command): void {
  parent
    .command("push")
    .description("keep a suite on the server, in the place of any of that name")
    .argument("<cases>", "a JSONL file")
    .requiredOption("--suite <name>", "its name there")
    .option("--agents <ids>", "open it to keys that are limited to these agents", commaList)
    .action(async (source: string, { suite, agents }: { suite: string; agents?: string[] }) => {
      const [{ readCases }, { request }] = [await import("../jsonl"), await import("../../client")];
      const cases = await readCases(source);
      await request("PUT", `/suites/${encodeURIComponent(suite)}`, { cases, agents });
      console.error(`The suite "${suite}" now has ${cases.length} cases.`);
    });
}
