import type { Command } from "commander";
import { balanceCommand } from "./commands/balance";
import { calibrateCommand } from "./commands/calibrate";
import { captureCommand } from "./commands/capture";
import { checkCommand } from "./commands/check";
import { compareCommand } from "./commands/compare";
import { extractCommand } from "./commands/extract";
import { formatCommand } from "./commands/format";
import { gradeCommand } from "./commands/grade";
import { headlessCommand } from "./commands/headless";
import { runCommand } from "./commands/run";
import { schemasCommand } from "./commands/schemas";
import { summarizeCommand } from "./commands/summarize";
import { trialsCommand } from "./commands/trials";
import { validateRefsCommand } from "./commands/validate-refs";
import { gateCommand, pushCommand } from "./gate";

const COMMANDS = [
  captureCommand,
  trialsCommand,
  runCommand,
  extractCommand,
  gradeCommand,
  formatCommand,
  compareCommand,
  summarizeCommand,
  calibrateCommand,
  validateRefsCommand,
  balanceCommand,
  schemasCommand,
  checkCommand,
  headlessCommand,
  gateCommand,
  pushCommand,
];

export function evalCommand(program: Command): void {
  const parent = program
    .command("eval")
    .description("run cases against an agent, and grade and compare them");
  for (const register of COMMANDS) register(parent);
}
