import { Option, type Command } from "commander";
import { PATCH_STATUSES } from "@/db/patch-statuses";
import { fraction, jsonOrFile, someText, wholeNumber } from "./arguments";
import { askFor } from "./ask-for";
import { approvePatch, decide } from "./decide";
import { listPatches } from "./list-patches";
import { proposePatch } from "./propose-patch";
import { JSON_OPTION, type JsonFlag } from "./terminal";

export function patchesCommand(program: Command): void {
  const patches = program.command("patches").description("list, read, propose and decide on patches");
  const onPatch = (name: string, description: string) =>
    patches.command(name).description(description).argument("<id>", "the patch's id", someText);

  patches
    .command("list", { isDefault: true })
    .description("list patches, newest first")
    .option("--agent <id>", "only this agent's")
    .addOption(new Option("--status <status>", "only those in this status").choices(PATCH_STATUSES))
    .option("--limit <count>", "the most to list", wholeNumber, 50)
    .action(listPatches);
  onPatch("show", "show a patch's diff, rationale, gate, review and verdict").action(
    async (id: string, flags: JsonFlag) => (await import("./show-patch")).showPatch(id, flags),
  );
  patches
    .command("propose")
    .description("propose a patch")
    .argument("<agent>", "the agent's id", someText)
    .requiredOption("--title <text>", "the change in a line", someText)
    .requiredOption("--rationale <text>", "why it is needed", someText)
    .addOption(new Option("--risk <risk>", "how much it could break").choices(["low", "medium", "high"]))
    .option("--set <json>", "a merge patch for the config, as JSON or @file", jsonOrFile)
    .option("--edits <json>", "a list of {path, find, replace} for text in the config", jsonOrFile)
    .addOption(
      new Option("--files <json>", "such a list for files in the repository; without find, it adds a file")
        .argParser(jsonOrFile)
        .conflicts(["set", "edits"]),
    )
    .action(proposePatch);
  onPatch("approve", "start a patch's rollout, or open its pull request")
    .option("--share <fraction>", "the share of runs on trial (default: as suggested, or 0.5)", fraction)
    .option("--prove", "go on until a gain is shown or ruled out (default: if it aims at a problem)")
    .option("--no-prove", "keep it once it is shown to be no worse, unless the agent requires better")
    .option("--only <parts>", "drop all parts but these, such as edits.0,set.timeoutMs", someText)
    .option("--override <reason>", "why to go on without a required gate", someText)
    .action(approvePatch);
  onPatch("reject", "reject a waiting patch")
    .requiredOption("--reason <text>", "why, for the record", someText)
    .action(decide("reject"));
  onPatch("keep", "keep a patch on trial, ahead of the guard")
    .requiredOption("--reason <text>", "why, for the record", someText)
    .action(decide("keep"));
  onPatch("review", "ask a model to review a patch")
    .option("--wait <seconds>", "wait for the review, and print it", wholeNumber)
    .action(askFor("review"));
  onPatch("issue", "file a patch as an issue in the agent's repository")
    .option("--wait <seconds>", "wait for the issue, and print its link", wholeNumber)
    .action(askFor("issue"));
  for (const command of patches.commands) command.option(...JSON_OPTION);
}
