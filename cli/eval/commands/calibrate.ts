import type { Command } from "commander";
import { stringifyJson } from "@/lib/platform/core/json";
import { addGraderOptions, positiveInteger, type GraderOptions } from "../run/options";

interface Flags extends GraderOptions {
  sample: number;
  seed: number;
  json?: boolean;
  output?: string;
}

export function calibrateCommand(parent: Command): void {
  addGraderOptions(parent.command("calibrate"))
    .description("sample failures to review, with a second opinion from --grader")
    .argument("[results]", "a JSONL file, or - for standard input", "-")
    .option("-s, --sample <n>", "how many failures", positiveInteger, 10)
    .option("--seed <n>", "another seed draws another sample", positiveInteger, 1)
    .option("--json", "print the result as JSON")
    .option("-o, --output <file>", "write here instead of standard output")
    .action(runCalibrate);
}

async function runCalibrate(source: string, flags: Flags): Promise<void> {
  const { loadGrader } = await import("../graders/load-grader");
  const { readResults } = await import("../jsonl");
  const { calibrate, calibrationMarkdown } = await import("../reports/calibration");
  const { writeReport } = await import("../reports/write-report");
  const { checkOutput } = await import("../run/check-output");

  checkOutput(source, flags.output);
  const grader = flags.grader && (await loadGrader(flags));
  const calibration = await calibrate(await readResults(source), flags.sample, flags.seed, grader);
  await writeReport(flags.json ? stringifyJson(calibration) : calibrationMarkdown(calibration), flags.output);
  if (calibration.samples.some(({ second }) => second?.error)) process.exitCode = 1;
}
