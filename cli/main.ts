#!/usr/bin/env node
import { Command, CommanderError } from "commander";
import packageJson from "@/package.json";
import { databaseCommands } from "./database";
import { demoCommand } from "./demo";
import { evalCommand } from "./eval";
import { UsageError } from "./eval/run/usage-error";
import { exportCommand } from "./export";
import { feedbackCommand } from "./feedback";
import { importCommand } from "./import";
import { keysCommand } from "./keys";
import { mcpCommand } from "./mcp";
import { optimizeCommand } from "./optimize";
import { patchesCommand } from "./patches";
import { rollbackCommand } from "./rollback";
import { serveCommand } from "./serve";

const program = new Command("ratchet")
  .description(packageJson.description)
  .version(packageJson.version)
  .showHelpAfterError("(add --help for usage)")
  .exitOverride();

const COMMANDS = [
  serveCommand,
  demoCommand,
  importCommand,
  exportCommand,
  feedbackCommand,
  patchesCommand,
  rollbackCommand,
  keysCommand,
  evalCommand,
  optimizeCommand,
  mcpCommand,
  ...databaseCommands,
];
for (const register of COMMANDS) register(program);

try {
  await program.parseAsync();
} catch (error) {
  if (error instanceof CommanderError) process.exit(error.exitCode === 0 ? 0 : 2);
  console.error(`ratchet: ${(error as Error).message}`);
  process.exit(error instanceof UsageError ? 2 : 1);
}
