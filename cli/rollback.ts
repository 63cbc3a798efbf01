import type { Command } from "commander";
import { agentPath } from "@/lib/platform/core/paths";
import type { Rollback } from "@/lib/release/rollouts/rollback";
import type { AgentOverview } from "@/lib/views/agent-overview";
import { someText, wholeNumber } from "./patches/arguments";
import { call } from "./patches/call";
import { JSON_OPTION, printResult, type JsonFlag } from "./patches/terminal";

export function rollbackCommand(program: Command): void {
  program
    .command("rollback")
    .description("end an agent's rollout, or go back to an earlier version")
    .argument("<agent>", "the agent's id", someText)
    .requiredOption("--reason <text>", "why, for the record", someText)
    .option("--from <version>", "refuse unless this is the version to be withdrawn", wholeNumber)
    .option("--to <version>", "the version to restore (default: the one before)", wholeNumber)
    .option(...JSON_OPTION)
    .action(rollBack);
}

async function versionInUse(agent: string): Promise<number | undefined> {
  const { rollout, stableVersion } = await call<AgentOverview>("GET", agentPath(agent));
  const version = rollout?.version ?? stableVersion ?? undefined;
  if (version) console.error(`Withdrawing version ${version}, which is ${rollout ? "on trial" : "stable"}.`);
  return version;
}

async function rollBack(
  agent: string,
  flags: JsonFlag & { reason: string; from?: number; to?: number },
): Promise<void> {
  const body = {
    reason: flags.reason,
    fromVersion: flags.from ?? (await versionInUse(agent)),
    toVersion: flags.to,
  };
  const rollback = await call<Rollback>("POST", `${agentPath(agent)}/rollback`, body);
  const { status, fromVersion, toVersion } = rollback;
  printResult(flags, rollback, [
    `Rollback of ${agent} from version ${fromVersion} to ${toVersion}: ${status}.`,
    ...(status === "decided"
      ? [`It is confirmed once the agent reports that it runs version ${toVersion}.`]
      : []),
  ]);
}
