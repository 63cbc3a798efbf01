import { createWriteStream } from "node:fs";
import { lstat, rename, rm } from "node:fs/promises";
import { pipeline } from "node:stream/promises";
import { Option, type Command } from "commander";
import { describeIssues } from "@/lib/platform/core/errors";
import { withQuery } from "@/lib/platform/core/paths";

type Flags = Partial<Record<"output" | "format" | "agent" | "session" | "search", string>>;

export function exportCommand(program: Command): void {
  program
    .command("export")
    .description("write runs, newest first, as JSONL that imports back whole or as CSV")
    .option("-o, --output <file>", "write to a file, not to standard output")
    .addOption(
      new Option("--format <format>", "by default csv for a .csv file, else jsonl").choices(["jsonl", "csv"]),
    )
    .option("--agent <id>", "only this agent's runs")
    .addOption(
      new Option("--success <boolean>", "only successful, or failed, runs").choices(["true", "false"]),
    )
    .option("--failure-class <class>", "only failures of this class")
    .option("--config-version <number>", "only runs on this version")
    .option("--session <id>", "only this session's runs")
    .option("--from <time>", "only runs that started at or after this ISO 8601 time")
    .option("--to <time>", "only runs that started before it")
    .option("--search <text>", "only runs that contain this text")
    .action(runExport);
}

async function runExport(
  { output, agent, session, search, ...flags }: Flags,
  command: Command,
): Promise<void> {
  const [{ download }, { withProgress }, { exportQuery }] = await Promise.all([
    import("./client"),
    import("./progress"),
    import("@/lib/intake/files/export-traces"),
  ]);
  const format = /\.csv$/i.test(output ?? "") ? "csv" : "jsonl";
  const query = { format, agentId: agent, sessionId: session, q: search, ...flags };
  const { error } = exportQuery.safeParse(query);
  if (error) command.error(`error: ${describeIssues(error)}`);

  const bytes = await download(withQuery("/export", query));
  if (output) return writeWhole(output, withProgress(bytes, "Exporting"));
  await pipeline(bytes, process.stdout).catch((fault: NodeJS.ErrnoException) => {
    // A reader such as `head` has had enough.
    if (fault.code !== "EPIPE") throw fault;
  });
}

/** An export that breaks off must neither pass for a whole one nor replace an earlier one. */
async function writeWhole(file: string, bytes: AsyncIterable<Buffer>): Promise<void> {
  const existing = await lstat(file).catch(() => null);
  // A link, a device or a named pipe is written to, never replaced.
  if (existing && !existing.isFile()) return pipeline(bytes, createWriteStream(file));
  const partial = `${file}.${process.pid}.part`;
  try {
    await pipeline(bytes, createWriteStream(partial, { mode: existing?.mode }));
    await rename(partial, file);
  } catch (cause) {
    await rm(partial, { force: true });
    throw new Error(`${file} was not written: ${(cause as Error).message}`, { cause });
  }
}
