import type { Command } from "commander";
import { agentPath } from "@/lib/platform/core/paths";
import type { Rollback } from "@/lib/release/rollbacks/rollback";
import { someText, wholeNumber } from "./patches/arguments";
import { call } from "./patches/call";
import { JSON_OPTION, printResult, type JsonFlag } from "./patches/terminal";

export function rollbackCommand(program: Command): void {
  program
    .command("rollback")
    .description("end an agent's rollout, or go back to an earlier version")
    .argument("<agent>", "the agent's id", someText)
    .requiredOption("--reason <text>", "why, for the record", someText)
    .option("--to <version>", "the version to restore (default: the one before)", wholeNumber)
    .option(...JSON_OPTION)
    .action(rollBack);
}

async function rollBack(agent: string, flags: JsonFlag & { reason: string; to?: number }): Promise<void> {
  const body = { reason: flags.reason, toVersion: flags.to };
  const rollback = await call<Rollback>("POST", `${agentPath(agent)}/rollback`, body);
  const { status, fromVersion, toVersion } = rollback;
  printResult(flags, rollback, [
    `Rollback of ${agent} from version ${fromVersion} to ${toVersion}: ${status}.`,
    ...(status === "decided"
      ? [`It is confirmed once the agent reports that it runs version ${toVersion}.`]
      : []),
  ]);
}
