import { Option, type Command } from "commander";
import { stringifyJson } from "@/lib/platform/core/json";
import { positiveInteger, SCHEMA_HELP } from "../run/options";
import type { Adapter } from "../targets/adapter-schema";
import type { RawRun } from "../run/raw-run";

interface Flags {
  schema: string;
  replay?: string;
  timeout?: number;
  json?: boolean;
  debug?: boolean;
}

export function headlessCommand(parent: Command): void {
  parent
    .command("headless")
    .description("try an adapter, and show which line matched which rule")
    .argument("[prompt]", "what to ask the agent")
    .requiredOption("-s, --schema <adapter>", SCHEMA_HELP)
    .addOption(new Option("--replay <file>", "read recorded output, and start no agent").conflicts("timeout"))
    .option("-t, --timeout <ms>", "how long to wait for the agent", positiveInteger)
    .option("--debug", "also print long lines, and the agent's standard error")
    .option("--json", "print the lines and the result as JSON")
    .action(headless);
}

async function replay(file: string): Promise<RawRun> {
  const { readText } = await import("../jsonl");
  const { rawRunSchema } = await import("../run/raw-run");
  const rawLines = (await readText(file)).split(/\r?\n/).filter((line) => line.trim() !== "");
  return rawRunSchema.parse({ id: "headless", rawLines });
}

async function ask(adapter: Adapter, input: string, { timeout, debug }: Flags): Promise<RawRun> {
  const { withConfigFile } = await import("../run/child-environment");
  const { runCase } = await import("../run/run-case");
  const { buildCommand } = await import("../targets/build-command");
  const { cliTarget } = await import("../targets/cli-target");
  const { withDebug } = await import("../targets/with-debug");
  const target = debug ? withDebug(cliTarget(adapter)) : cliTarget(adapter);
  const { command } = buildCommand(adapter, { input, history: [], cwd: process.cwd() });
  console.error(`Running ${stringifyJson(command)}`);
  return withConfigFile({}, (env) =>
    runCase(target, { id: "headless", input }, { config: {}, env, timeout }),
  );
}

async function headless(prompt: string | undefined, flags: Flags, command: Command): Promise<void> {
  if (!prompt === !flags.replay) command.error("error: give either a prompt or --replay FILE");
  const { extractResult } = await import("../run/extract-result");
  const { printableLine } = await import("../../printable");
  const { cliTarget } = await import("../targets/cli-target");
  const { explainLines } = await import("../targets/explain-lines");
  const { loadAdapter } = await import("../targets/load-adapter");

  const adapter = await loadAdapter(flags.schema);
  const raw = flags.replay ? await replay(flags.replay) : await ask(adapter, prompt!, flags);
  const [lines, result] = [explainLines(raw.rawLines, adapter), extractResult(raw, cliTarget(adapter))];
  if (result.error) process.exitCode = 1;
  if (flags.json) return console.log(stringifyJson({ lines, result }));

  for (const [index, { text, rules }] of lines.entries()) {
    const matched = rules.join(", ") || "no match";
    console.log(
      `${String(index + 1).padStart(4)}  ${matched.padEnd(28)}  ${printableLine(text, flags.debug ? 2000 : 70)}`,
    );
  }
  console.log(`\nOutput: ${printableLine(result.output, 2000)}`);
  if (result.error) console.error(`Error: ${printableLine(result.error, 2000)}`);
}
