import { InvalidArgumentError, type Command } from "commander";

export interface TargetOptions {
  schema?: string;
  module?: string;
  url?: string;
  header?: string[];
  config?: string;
  concurrency?: number;
  timeout?: number;
  cwd?: string;
  workspaceDir?: string;
  progress?: boolean;
  debug?: boolean;
}

export interface GraderOptions {
  grader?: string[];
  graderTimeout?: number;
  model?: string;
  maxOutputTokens?: number;
  modelTimeout?: number;
}

export interface ReportOptions {
  agent?: string;
  label?: string;
  report?: boolean;
}

export type RunnerOptions = TargetOptions & GraderOptions & ReportOptions;

export const SCHEMA_HELP = "a CLI agent: claude-code, codex, gemini, or an adapter file";
export const CASES_HELP = "a JSONL file, - for standard input, or suite:NAME";

export function positiveInteger(text: string): number {
  if (!/^[1-9]\d{0,8}$/.test(text)) throw new InvalidArgumentError("It must be a whole number from 1.");
  return Number(text);
}

const collect = (value: string, earlier: string[] = []): string[] => [...earlier, value];

export function addTargetOptions(command: Command): Command {
  return command
    .option("-s, --schema <adapter>", SCHEMA_HELP)
    .option("--module <file>", "a JS or TS module's function, as FILE or FILE#EXPORT")
    .option("--url <url>", "an HTTP endpoint that takes each turn as a POST")
    .option("--header <header>", 'a header for --url, as "Name: value"; repeatable', collect)
    .option("--config <file>", "a JSON file with the config to run under")
    .option("-j, --concurrency <n>", "cases at a time (default: 1)", positiveInteger)
    .option("-t, --timeout <ms>", "for each turn, unless the case sets one (default: 60000)", positiveInteger)
    .option("-c, --cwd <folder>", "the target's working folder")
    .option("--workspace-dir <folder>", "give each run a new working folder in this one")
    .option("--progress", "print a line for each finished case")
    .option("--debug", "print each turn's input, output lines and standard error");
}

export function addGraderOptions(command: Command): Command {
  return command
    .option(
      "-g, --grader <grader>",
      "a module, an executable, or contains, exact, regex, json-schema, tool-use, latency, evidence, replay or judge, " +
        "as NAME or NAME:ARGUMENT, or saved:AGENT/NAME for a judge on the server; repeat it to require several",
      collect,
    )
    .option("--model <model>", "anthropic:NAME or openai:NAME (default: RATCHET_MODEL)")
    .option(
      "--max-output-tokens <n>",
      "for each call of the model, reasoning included (default: 4000)",
      positiveInteger,
    )
    .option("--model-timeout <ms>", "for each answer of the model (default: 180000)", positiveInteger)
    .option("--grader-timeout <ms>", "for each call of a grader (default: 60000)", positiveInteger);
}

export function addRunnerOptions(command: Command): Command {
  return addGraderOptions(addTargetOptions(command))
    .option("--agent <id>", "the agent that the reported results belong to")
    .option("--label <text>", "a name for the reported results, such as a commit")
    .option("--no-report", "do not send results to the server, even with RATCHET_KEY set");
}
