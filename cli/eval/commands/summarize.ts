import { Option, type Command } from "commander";
import { stringifyJson } from "@/lib/platform/core/json";

interface Flags {
  markdown?: boolean;
  json?: boolean;
  output?: string;
}

export function summarizeCommand(parent: Command): void {
  parent
    .command("summarize")
    .description("give a compact line of JSON for each result")
    .argument("[results]", "a JSONL file, or - for standard input", "-")
    .addOption(new Option("-m, --markdown", "print a table instead").conflicts("json"))
    .option("--json", "print one JSON object, with the counts")
    .option("-o, --output <file>", "write here instead of standard output")
    .action(runSummarize);
}

async function runSummarize(source: string, { markdown, json, output }: Flags): Promise<void> {
  const { readResults } = await import("../jsonl");
  const { countGrades, summarizeResult, summaryMarkdown } = await import("../reports/summary");
  const { writeReport } = await import("../reports/write-report");
  const { checkOutput } = await import("../run/check-output");

  checkOutput(source, output);
  const results = await readResults(source);
  if (markdown) return writeReport(summaryMarkdown(results), output);

  const rows = results.map(summarizeResult);
  const lines = json ? [{ ...countGrades(results), results: rows }] : rows;
  await writeReport(lines.map((line) => stringifyJson(line)).join("\n"), output);
}
