import { Command } from "commander";
import packageJson from "@/package.json";
import { databaseCommands } from "./database";
import { demoCommand } from "./demo";
import { eraseCommand } from "./erase";
import { evalCommand } from "./eval";
import { exportCommand } from "./export";
import { feedbackCommand } from "./feedback";
import { importCommand } from "./import";
import { keysCommand } from "./keys";
import { mcpCommand } from "./mcp";
import { optimizeCommand } from "./optimize";
import { patchesCommand } from "./patches";
import { rollbackCommand } from "./rollback";
import { serveCommand } from "./serve";

const COMMANDS = [
  serveCommand,
  demoCommand,
  importCommand,
  exportCommand,
  feedbackCommand,
  patchesCommand,
  rollbackCommand,
  eraseCommand,
  keysCommand,
  evalCommand,
  optimizeCommand,
  mcpCommand,
  ...databaseCommands,
];

export function createProgram(): Command {
  const program = new Command("ratchet")
    .description(packageJson.description)
    .version(packageJson.version)
    .showHelpAfterError("(add --help for usage)")
    .exitOverride();
  for (const register of COMMANDS) register(program);
  return program;
}
