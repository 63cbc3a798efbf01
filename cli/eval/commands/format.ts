import path from "node:path";
import { Option, type Command } from "commander";
import type { Result } from "@/lib/evaluate/result";
import { stringifyJson } from "@/lib/platform/core/json";

const STYLES = {
  jsonl: async (results) => results.map((result) => stringifyJson(result)).join("\n"),
  markdown: async (results) => (await import("../reports/result-markdown")).toMarkdown(results),
  csv: async (results) => (await import("../reports/csv")).toCsv(results),
  junit: async (results, suite) => (await import("../reports/junit")).toJunit(results, suite),
} satisfies Record<string, (results: Result[], suite: string) => Promise<string>>;

interface Flags {
  style: keyof typeof STYLES;
  output?: string;
}

export function formatCommand(parent: Command): void {
  parent
    .command("format")
    .description("write results as JSONL, Markdown, CSV or JUnit XML")
    .argument("[results]", "a JSONL file, or - for standard input", "-")
    .addOption(new Option("-f, --style <style>", "the format").choices(Object.keys(STYLES)).default("jsonl"))
    .option("-o, --output <file>", "write here instead of standard output")
    .action(runFormat);
}

async function runFormat(source: string, { style, output }: Flags): Promise<void> {
  const { readResults } = await import("../jsonl");
  const { writeReport } = await import("../reports/write-report");
  const { checkOutput } = await import("../run/check-output");

  checkOutput(source, output);
  const suite = source === "-" ? "eval" : path.parse(source).name;
  await writeReport(await STYLES[style](await readResults(source), suite), output);
}
