#!/usr/bin/env node
import { Command, CommanderError } from "commander";
import packageJson from "@/package.json";
import { demoCommand } from "./demo";
import { evalCommand } from "./eval";
import { UsageError } from "./eval/run/usage-error";
import { exportCommand } from "./export";
import { feedbackCommand } from "./feedback";
import { importCommand } from "./import";
import { serveCommand } from "./serve";

const program = new Command("ratchet")
  .description(packageJson.description)
  .version(packageJson.version)
  .showHelpAfterError("(add --help for usage)")
  .exitOverride();

for (const register of [
  serveCommand,
  demoCommand,
  importCommand,
  exportCommand,
  feedbackCommand,
  evalCommand,
])
  register(program);

try {
  await program.parseAsync();
} catch (error) {
  if (error instanceof CommanderError) process.exit(error.exitCode === 0 ? 0 : 2);
  console.error(`ratchet: ${(error as Error).message}`);
  process.exit(error instanceof UsageError ? 2 : 1);
}
