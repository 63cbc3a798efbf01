import { InvalidArgumentError, Option, type Command } from "commander";
import { plural } from "@/lib/platform/core/format";
import { passRates } from "@/lib/evaluate/pass-rates";
import type { Result } from "@/lib/evaluate/result";
import { stringifyJson } from "@/lib/platform/core/json";
import { addRunnerOptions, CASES_HELP, positiveInteger, type RunnerOptions } from "../run/options";

const DEFAULT_TRIALS = 5;
const ROUNDING_ERROR = 1e-9;

interface Flags extends RunnerOptions {
  k?: number;
  results?: string;
  minPass?: number;
  output?: string;
  append?: boolean;
  json?: boolean;
}

export function trialsCommand(parent: Command): void {
  addRunnerOptions(parent.command("trials"))
    .description("repeat each case, and give pass@k, pass^k and the flaky cases")
    .argument("[cases]", CASES_HELP)
    .option(
      "-k <n>",
      `trials of each case (default: ${DEFAULT_TRIALS}, or all that --results has)`,
      positiveInteger,
    )
    .addOption(
      new Option(
        "--results <file>",
        "score these instead of running; lines with one id are its trials",
      ).conflicts(["schema", "module", "url", "config", "grader", "output"]),
    )
    .option("--min-pass <share>", "exit 1 when pass^1 is below this, from 0 to 1", share)
    .option("-o, --output <file>", "keep the result of every trial here")
    .option("--append", "add to --output")
    .option("--json", "print the figures as JSON")
    .action(runTrials);
}

function share(text: string): number {
  if (text.trim() !== "" && Number(text) >= 0 && Number(text) <= 1) return Number(text);
  throw new InvalidArgumentError("It must be a number from 0 to 1.");
}

async function runTrials(source: string | undefined, flags: Flags, command: Command): Promise<void> {
  if (source !== undefined && flags.results !== undefined)
    command.error("error: give cases or --results, not both");
  if (flags.results === undefined && !flags.grader)
    command.error("error: give cases with a --grader, or --results");
  if (flags.output === "-")
    command.error("error: --output must be a file, as the figures go to standard output");
  const { readResults } = await import("../jsonl");
  const { countGrades } = await import("../reports/summary");
  const { trialsMarkdown } = await import("../reports/trials-markdown");

  const results =
    flags.results === undefined ? await repeatCases(source ?? "-", flags) : await readResults(flags.results);
  const all = passRates(results);
  const { k = all.passAtK.length, minPass = 0 } = flags;
  if (all.cases.length === 0) throw new Error("No result has a score. Run ratchet eval grade first.");
  const short = all.cases.find(({ trials }) => trials < k);
  if (short)
    throw new Error(
      `Case ${stringifyJson(short.id)} has only ${plural(short.trials, "trial")}, and -k is ${k}.`,
    );

  const rates = { ...all, passAtK: all.passAtK.slice(0, k), passHatK: all.passHatK.slice(0, k) };
  const { errored, ungraded } = countGrades(results);
  console.log(flags.json ? stringifyJson({ ...rates, errored, ungraded }) : trialsMarkdown(rates));

  const firstError = results.find(({ error }) => error)?.error;
  const faults = [
    errored > 0 &&
      `${plural(errored, "trial")} errored, which is no pass. The first: ${stringifyJson(firstError)}`,
    ungraded > 0 && `Left out for want of a score: ${plural(ungraded, "result")}.`,
    rates.passHatK[0]! < minPass - ROUNDING_ERROR && `pass^1 is below ${minPass}.`,
  ].filter(Boolean);
  for (const fault of faults) console.error(fault);
  if (faults.length > 0) process.exitCode = 1;
}

async function repeatCases(source: string, flags: Flags): Promise<Result[]> {
  const { openOutput, readCases } = await import("../jsonl");
  const { checkOutput } = await import("../run/check-output");
  const { reportResults } = await import("../run/report");
  const { createRunner } = await import("../run/runner");

  checkOutput(source, flags.output);
  const runner = await createRunner(flags);
  const cases = await readCases(source);
  const output = flags.output === undefined ? undefined : openOutput(flags.output, flags);
  const results = await runner.run(cases, { trials: flags.k ?? DEFAULT_TRIALS, onResult: output?.write });
  await reportResults(source, results, { agentId: flags.agent, label: flags.label, report: flags.report });
  return results;
}
