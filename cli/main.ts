#!/usr/bin/env node
import { CommanderError } from "commander";
import { UsageError } from "./eval/run/usage-error";
import { guardOutput } from "./printable";
import { createProgram } from "./program";

[process.stdout, process.stderr].forEach(guardOutput);
// Node would print it past the guard. A server has a listener of its own, and lives on.
process.on("uncaughtException", (error) => {
  if (process.listenerCount("uncaughtException") > 1) return;
  console.error(error);
  process.exit(1);
});

try {
  await createProgram().parseAsync();
} catch (error) {
  if (error instanceof CommanderError) process.exit(error.exitCode === 0 ? 0 : 2);
  console.error(`ratchet: ${(error as Error).message}`);
  process.exit(error instanceof UsageError ? 2 : 1);
}
