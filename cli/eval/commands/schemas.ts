import path from "node:path";
import type { Command } from "commander";
import { stringifyJson } from "@/lib/platform/core/json";

interface Flags {
  json?: boolean;
  list?: boolean;
  split?: boolean;
  output?: string;
}

export function schemasCommand(parent: Command): void {
  parent
    .command("schemas")
    .description("print the JSON Schemas of the formats")
    .argument("[name]", "one schema; without it, their names are listed")
    .option("-l, --list", "list the names")
    .option("-j, --json", "print all the schemas, by name")
    .option("-s, --split", "write a file for each into the --output folder")
    .option("-o, --output <path>", "write here instead of standard output")
    .action(runSchemas);
}

async function runSchemas(name: string | undefined, flags: Flags, command: Command): Promise<void> {
  const [{ findFormat, FORMAT_NAMES, jsonSchemaOf }, { writeReport }] = await Promise.all([
    import("../reports/json-schemas"),
    import("../reports/write-report"),
  ]);
  const { json, list, split, output } = flags;
  const chosen = name === undefined ? undefined : findFormat(name);
  if (name !== undefined && !chosen)
    command.error(`error: no schema ${name}. There are ${FORMAT_NAMES.join(", ")}`);
  const write = (value: unknown, file = output): Promise<void> =>
    writeReport(stringifyJson(value, null, 2), file);

  if (split) {
    if (!output) command.error("error: --split needs --output, the folder to write to");
    for (const each of chosen ? [chosen] : FORMAT_NAMES)
      await write(jsonSchemaOf(each), path.join(output, `${each}.json`));
    return;
  }
  if (chosen) return write(jsonSchemaOf(chosen));
  if (!json) return writeReport(FORMAT_NAMES.join("\n"), output);
  await write(
    list ? FORMAT_NAMES : Object.fromEntries(FORMAT_NAMES.map((each) => [each, jsonSchemaOf(each)])),
  );
}
