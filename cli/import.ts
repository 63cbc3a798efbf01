import { open } from "node:fs/promises";
import { Readable } from "node:stream";
import { Option, type Command } from "commander";
import { describeIssues } from "@/lib/platform/core/errors";
import { formatCount } from "@/lib/platform/core/format";
import { stringifyJson } from "@/lib/platform/core/json";
import { withQuery } from "@/lib/platform/core/paths";
import type { ImportResult } from "@/lib/intake/files/import-result";
import { printableLine } from "./printable";

const SHOWN_LINES = 20;

interface Flags {
  agent?: string;
  json?: boolean;
}

export function importCommand(program: Command): void {
  program
    .command("import")
    .description(
      "import past runs and scores: JSON, JSONL, CSV, OTLP, or an export of Langfuse, Phoenix, LangSmith and others",
    )
    .argument("<file>", "the file, or - for standard input")
    .option("--agent <id>", "the agent of records that name none")
    .option("--timezone <zone>", "the zone of times that have none, such as Europe/Berlin (default: UTC)")
    .addOption(new Option("--date-order <order>", "how to read 01/02/2026").choices(["dmy", "mdy"]))
    .addOption(new Option("--decimal <mark>", "the decimal mark in CSV").choices(["point", "comma"]))
    .option("--encoding <name>", "a code page other than Windows-1252, such as shift_jis")
    .option("--json", "print the result as JSON")
    .action(runImport);
}

async function runImport(file: string, { agent, json, ...flags }: Flags, command: Command): Promise<void> {
  const [{ upload }, { withProgress }, { importOptions }, { isWhole, summarize }] = await Promise.all([
    import("./client"),
    import("./progress"),
    import("@/lib/intake/files/import-options"),
    import("@/lib/intake/files/import-result"),
  ]);
  const options = importOptions.safeParse({ agentId: agent, ...flags });
  if (!options.success) command.error(`error: ${describeIssues(options.error)}`);

  const { bytes, size } = file === "-" ? { bytes: process.stdin, size: undefined } : await openInput(file);
  const body = Readable.from(withProgress(bytes, "Importing", size), { objectMode: false });
  const result = await upload<ImportResult>(withQuery("/import", options.data), body);

  if (!json) printMessages(result);
  console.log(json ? stringifyJson(result) : summarize(result));
  if (!isWhole(result)) process.exitCode = 1;
}

async function openInput(file: string): Promise<{ bytes: Readable; size: number }> {
  const handle = await open(file).catch((cause: NodeJS.ErrnoException) => {
    throw new Error(cause.code === "ENOENT" ? `There is no file ${file}.` : cause.message, { cause });
  });
  const stats = await handle.stat();
  if (stats.isDirectory()) throw new Error(`${file} is a folder. Import its files one at a time.`);
  return { bytes: handle.createReadStream(), size: stats.size };
}

function printMessages({ rejected, rejectedCount, stopped, notes }: ImportResult): void {
  const more = rejectedCount - SHOWN_LINES;
  const messages = [
    ...rejected.slice(0, SHOWN_LINES).map(({ line, message }) => `Line ${line}: ${message}`),
    ...(more > 0
      ? [`And ${formatCount(more)} more; --json lists the first ${formatCount(rejected.length)}.`]
      : []),
    ...(stopped ? [`${stopped} The rest was not read.`] : []),
    ...notes,
  ];
  for (const message of messages) console.error(printableLine(message, 1000));
}
