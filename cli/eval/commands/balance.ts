import type { Command } from "commander";
import { stringifyJson } from "@/lib/platform/core/json";
import { CASES_HELP, positiveInteger } from "../run/options";

interface Flags {
  key: string;
  threshold: number;
  json?: boolean;
  output?: string;
}

export function balanceCommand(parent: Command): void {
  parent
    .command("balance")
    .description("show how a suite's cases spread over categories")
    .argument("[cases]", CASES_HELP, "-")
    .option("-k, --key <name>", "a key of metadata, or failureLabels", "category")
    .option(
      "-t, --threshold <percent>",
      "name categories below this much of an even split",
      positiveInteger,
      50,
    )
    .option("--json", "print the result as JSON")
    .option("-o, --output <file>", "write here instead of standard output")
    .action(runBalance);
}

async function runBalance(source: string, { key, threshold, json, output }: Flags): Promise<void> {
  const { readCases } = await import("../jsonl");
  const { coverageMarkdown, measureCoverage } = await import("../reports/coverage");
  const { writeReport } = await import("../reports/write-report");
  const { checkOutput } = await import("../run/check-output");

  checkOutput(source, output);
  const coverage = measureCoverage(await readCases(source), key, threshold);
  await writeReport(json ? stringifyJson(coverage) : coverageMarkdown(coverage), output);
}
