import type { Command } from "commander";
import { addTargetOptions, CASES_HELP, type TargetOptions } from "../run/options";

export function runCommand(parent: Command): void {
  addTargetOptions(parent.command("run"))
    .description("run cases, and write the target's raw output for extract")
    .argument("[cases]", CASES_HELP, "-")
    .option("-o, --output <file>", "write here, not to standard output")
    .action(run);
}

async function run(source: string, flags: TargetOptions & { output?: string }): Promise<void> {
  const { openOutput, readCases } = await import("../jsonl");
  const { checkOutput } = await import("../run/check-output");
  const { withConfigFile } = await import("../run/child-environment");
  const { mapCases } = await import("../run/map-cases");
  const { prepareRun } = await import("../run/prepare-run");
  const { runCase } = await import("../run/run-case");
  const { conclude } = await import("../run/summary");

  checkOutput(source, flags.output);
  const { target, config } = await prepareRun(flags);
  const cases = await readCases(source);
  const output = openOutput(flags.output);
  const outcomes = await mapCases(cases, flags, async (testCase) => {
    const raw = await withConfigFile(config, (env) => runCase(target, testCase, { ...flags, config, env }));
    output.write(raw);
    return { id: raw.id, error: raw.error };
  });
  conclude(outcomes);
}
