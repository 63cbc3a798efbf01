import { existsSync } from "node:fs";
import path from "node:path";
import { InvalidArgumentError, Option, type Command } from "commander";
import { compareResults } from "@/lib/evaluate/compare";
import { stringifyJson } from "@/lib/platform/core/json";
import { positiveInteger } from "../run/options";

interface Side {
  label: string;
  file: string;
}

const FORMATS = ["markdown", "json", "jsonl"] as const;
type Format = (typeof FORMATS)[number];

interface Flags {
  run?: Side[];
  grader?: string;
  graderTimeout?: number;
  concurrency?: number;
  format?: Format;
  json?: boolean;
  output?: string;
}

export function compareCommand(parent: Command): void {
  parent
    .command("compare")
    .description("compare results with a baseline, case by case; exits 1 on a significant fall")
    .argument("[results...]", "JSONL files, the baseline first")
    .option("--run <label:file>", "a further file, with a name; repeatable", addSide)
    .option("-g, --grader <file>", "a module or executable that ranks each case's outputs")
    .option("--grader-timeout <ms>", "for each call of the grader (default: 60000)", positiveInteger)
    .option("-j, --concurrency <n>", "calls of the grader at a time (default: 1)", positiveInteger)
    .addOption(
      new Option(
        "-f, --format <format>",
        "by default markdown, or as a .json or .jsonl --output says",
      ).choices(FORMATS),
    )
    .addOption(new Option("--json", "print the result as JSON").conflicts("format"))
    .option("-o, --output <file>", "write here instead of standard output")
    .action(runCompare);
}

function addSide(text: string, earlier: Side[] = []): Side[] {
  const [, label, file] = /^([^:]+):(.+)$/s.exec(text) ?? [];
  if (!label || !file) throw new InvalidArgumentError("Give it as LABEL:FILE.");
  return [...earlier, { label, file }];
}

function labelFiles(files: string[]): Side[] {
  const names = files.map((file) => path.parse(file).name);
  const areDistinct = new Set(names).size === names.length;
  return files.map((file, index) => ({ label: areDistinct ? names[index]! : `${index + 1}:${file}`, file }));
}

function formatOf({ json, format, output = "" }: Flags): Format {
  if (format) return format;
  if (json || /\.json$/i.test(output)) return "json";
  return /\.(jsonl|ndjson)$/i.test(output) ? "jsonl" : "markdown";
}

async function runCompare(files: string[], flags: Flags, command: Command): Promise<void> {
  const { grader, output } = flags;
  const named = [...labelFiles(files), ...(flags.run ?? [])];
  if (named.length < 2) command.error("error: name at least two files of results");
  if (new Set(named.map(({ label }) => label)).size < named.length)
    command.error("error: two files have one label");
  if (named.filter(({ file }) => file === "-").length > 1)
    command.error("error: only one file can be standard input");
  if (grader && !existsSync(grader.replace(/#[\w$]+$/, "")))
    command.error(`error: there is no grader ${grader}`);

  const { readResults } = await import("../jsonl");
  const { comparisonMarkdown, rankingMarkdown } = await import("../reports/comparison-markdown");
  const { blocks } = await import("../reports/markdown");
  const { rankRuns } = await import("../reports/rank-runs");
  const { writeReport } = await import("../reports/write-report");
  const { checkOutput } = await import("../run/check-output");

  for (const { file } of named) checkOutput(file, output);
  const sides = await Promise.all(
    named.map(async ({ label, file }) => ({ label, results: await readResults(file) })),
  );
  const base = sides[0]!;
  const comparisons = sides
    .slice(1)
    .map(({ label, results }) => ({ a: base.label, b: label, ...compareResults(base.results, results) }));
  const ranking = grader ? await rankRuns(sides, { ...flags, grader }) : undefined;

  const report = {
    json: () => stringifyJson({ comparisons, ranking }),
    jsonl: () =>
      [
        ...comparisons.map((each) => ({ type: "comparison", ...each })),
        ...(ranking?.cases ?? []).map((each) => ({ type: "ranking", ...each })),
      ]
        .map((line) => stringifyJson(line))
        .join("\n"),
    markdown: () =>
      blocks(
        ...comparisons.map((each) => comparisonMarkdown(each, each.a, each.b)),
        ranking && rankingMarkdown(ranking),
      ),
  };
  await writeReport(report[formatOf(flags)](), output);

  const hasFallen = comparisons.some(({ significant, difference }) => significant && difference! < 0);
  const isUnjudged = !ranking?.cases.length && comparisons.some(({ difference }) => difference === null);
  if (hasFallen || isUnjudged || ranking?.errors) process.exitCode = 1;
}
