import { Option, type Command } from "commander";
import { describeIssues } from "@/lib/platform/core/errors";
import { formatCount, plural } from "@/lib/platform/core/format";
import { stringifyJson } from "@/lib/platform/core/json";
import { printableLine } from "../printable";
import type { FolderResult } from "./import-folder";

interface Flags {
  agent?: string;
  json?: boolean;
}

export function feedbackCommand(program: Command): void {
  program
    .command("feedback")
    .description("work with feedback on runs")
    .command("import")
    .description("import feedback from the YAML files under a folder")
    .argument("<folder>", "the folder, whose subfolders are read too")
    .option("--agent <id>", "the agent of entries that name no agent and no trace")
    .option("--timezone <zone>", "the zone of times that have none, such as Europe/Berlin (default: UTC)")
    .addOption(new Option("--date-order <order>", "how to read 01/02/2026").choices(["dmy", "mdy"]))
    .option("--encoding <name>", "a code page other than Windows-1252, such as shift_jis")
    .option("--json", "print the result as JSON")
    .action(runImport);
}

async function runImport(folder: string, { agent, json, ...flags }: Flags, command: Command): Promise<void> {
  const [{ importFolder }, { importOptions }] = await Promise.all([
    import("./import-folder"),
    import("@/lib/intake/files/import-options"),
  ]);
  const options = importOptions.safeParse({ agentId: agent, ...flags });
  if (!options.success) command.error(`error: ${describeIssues(options.error)}`);

  const result = await importFolder(folder, options.data);
  if (!json) printMessages(result);
  console.log(json ? stringifyJson(result) : summarize(result));
  if (result.rejected.length > 0 || result.stopped) process.exitCode = 1;
}

function summarize({ files, accepted, duplicates, rejected }: FolderResult): string {
  return `Imported ${plural(accepted, "entry", "entries")} from ${plural(files, "file")}; ${formatCount(duplicates)} already stored, ${formatCount(rejected.length)} rejected.`;
}

function printMessages({ rejected, stopped, notes }: FolderResult): void {
  const messages = [
    ...rejected.map(({ file, line, message }) => `${file}${line ? `:${line}` : ""}: ${message}`),
    ...(stopped ? [`${stopped} The rest was not sent.`] : []),
    ...notes,
  ];
  for (const message of messages) console.error(printableLine(message, 1000));
}
