import type { Command } from "commander";
import { addRunnerOptions, CASES_HELP, type RunnerOptions } from "../run/options";

interface Flags extends RunnerOptions {
  output?: string;
  append?: boolean;
  resume?: boolean;
}

export function captureCommand(parent: Command): void {
  addRunnerOptions(parent.command("capture"))
    .description("run cases against a target, and write a result for each")
    .argument("[cases]", CASES_HELP, "-")
    .option("-o, --output <file>", "write results here, not to standard output")
    .option("--resume", "keep the finished results in --output, and run the rest")
    .option("--append", "add to --output, as further trials")
    .action(capture);
}

async function capture(source: string, flags: Flags, command: Command): Promise<void> {
  const { output: file, resume, append } = flags;
  if (resume && (!file || file === "-" || append))
    command.error("error: --resume needs --output FILE, and no --append");
  const [
    { openOutput, readCases },
    { checkOutput },
    { reportResults },
    { keepFinished },
    { createRunner },
    { conclude },
  ] = await Promise.all([
    import("../jsonl"),
    import("../run/check-output"),
    import("../run/report"),
    import("../run/resume"),
    import("../run/runner"),
    import("../run/summary"),
  ]);
  checkOutput(source, file);
  const runner = await createRunner(flags);
  const cases = await readCases(source);

  const kept = resume && file ? await keepFinished(file, cases, runner.isGraded) : [];
  const finished = new Set(kept.map(({ id }) => id));
  if (resume) console.error(`Resuming: ${finished.size} of ${cases.length} are finished.`);
  const output = openOutput(file, { append: resume || append });
  const remaining = cases.filter(({ id }) => !finished.has(id));
  const results = [...kept, ...(await runner.run(remaining, { onResult: output.write }))];

  conclude(results);
  await reportResults(source, results, { agentId: flags.agent, label: flags.label, report: flags.report });
}
