import type { Command } from "commander";
import { SCHEMA_HELP } from "../run/options";

export function extractCommand(parent: Command): void {
  parent
    .command("extract")
    .description("turn the raw output of run into results")
    .argument("[raw]", "a JSONL file, or - for standard input", "-")
    .option("-s, --schema <adapter>", `${SCHEMA_HELP}; omit it for a module or an endpoint`)
    .option("-o, --output <file>", "write results here, not to standard output")
    .action(extract);
}

async function extract(source: string, flags: { schema?: string; output?: string }): Promise<void> {
  const { openOutput, parseJsonl, readText } = await import("../jsonl");
  const { checkOutput } = await import("../run/check-output");
  const { extractResult } = await import("../run/extract-result");
  const { rawRunSchema } = await import("../run/raw-run");
  const { conclude } = await import("../run/summary");
  const { loadTarget } = await import("../targets/load-target");
  const { readAnswer } = await import("../targets/read-answer");

  checkOutput(source, flags.output);
  const reader = flags.schema ? await loadTarget(flags) : { read: readAnswer };
  const runs = parseJsonl(await readText(source), source, rawRunSchema);
  if (runs.length === 0) throw new Error("There are no runs to extract.");
  const results = runs.map((raw) => extractResult(raw, reader));
  results.forEach(openOutput(flags.output).write);
  conclude(results);
}
