import type { Command } from "commander";

const COMMANDS: ((parent: Command) => void)[] = [];

export function evalCommand(program: Command): void {
  const parent = program
    .command("eval")
    .description("run cases against an agent, and grade and compare them");
  for (const register of COMMANDS) register(parent);
}
