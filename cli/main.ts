#!/usr/bin/env node
import { CommanderError } from "commander";
import { UsageError } from "./eval/run/usage-error";
import { createProgram } from "./program";

try {
  await createProgram().parseAsync();
} catch (error) {
  if (error instanceof CommanderError) process.exit(error.exitCode === 0 ? 0 : 2);
  console.error(`ratchet: ${(error as Error).message}`);
  process.exit(error instanceof UsageError ? 2 : 1);
}
