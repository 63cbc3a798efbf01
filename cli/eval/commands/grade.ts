import type { Command } from "commander";
import { addGraderOptions, positiveInteger, type GraderOptions } from "../run/options";

interface Flags extends GraderOptions {
  output?: string;
  concurrency?: number;
}

export function gradeCommand(parent: Command): void {
  addGraderOptions(parent.command("grade"))
    .description("score results, replacing any earlier score")
    .argument("[results]", "a JSONL file, or - for standard input", "-")
    .option("-j, --concurrency <n>", "results at a time (default: 1)", positiveInteger)
    .option("-o, --output <file>", "write results here, not to standard output")
    .action(grade);
}

async function grade(source: string, flags: Flags): Promise<void> {
  const { gradeResult } = await import("../graders/grade-result");
  const { loadGrader } = await import("../graders/load-grader");
  const { openOutput, readResults } = await import("../jsonl");
  const { checkOutput } = await import("../run/check-output");
  const { mapCases } = await import("../run/map-cases");
  const { conclude } = await import("../run/summary");

  checkOutput(source, flags.output);
  const grader = await loadGrader(flags);
  const results = await readResults(source);
  const output = openOutput(flags.output);
  const graded = await mapCases(results, flags, async (earlier) => {
    const result = await gradeResult(earlier, grader);
    output.write(result);
    return result;
  });
  conclude(graded);
}
