import { createInterface } from "node:readline/promises";
import type { Command } from "commander";
import type { Erasure } from "@/lib/loop/erasure/erase";
import { plural } from "@/lib/platform/core/format";
import { agentPath, tracePath } from "@/lib/platform/core/paths";
import { someText } from "./patches/arguments";
import { call } from "./patches/call";
import { JSON_OPTION, printResult, type JsonFlag } from "./patches/terminal";

type Flags = JsonFlag & { yes?: boolean; agent?: string };

const SUBJECTS: Record<string, { what: string; send(id: string, flags: Flags): Promise<Erasure> }> = {
  trace: { what: "the trace", send: (id) => call("DELETE", tracePath(id)) },
  session: {
    what: "every run of the session",
    send: (sessionId, { agent }) => call("POST", "/erasures", { sessionId, agentId: agent }),
  },
  user: {
    what: "every run of the user",
    send: (userId, { agent }) => call("POST", "/erasures", { userId, agentId: agent }),
  },
  agent: {
    what: "the runs, versions, patches and incidents of the agent",
    send: (id) => call("DELETE", agentPath(id)),
  },
};

export function eraseCommand(program: Command): void {
  const erase = program.command("erase").description("delete runs for good, with all text taken from them");
  for (const [name, { what, send }] of Object.entries(SUBJECTS)) {
    const command = erase
      .command(name)
      .description(`delete ${what}`)
      .argument("<id>", `the ${name}'s id`, someText);
    if (name === "session" || name === "user")
      command.option("--agent <id>", "only this agent's runs", someText);
    command
      .option("-y, --yes", "do not ask first")
      .option(...JSON_OPTION)
      .action(async (id: string, flags: Flags) => {
        if (!flags.yes) await confirm(command, `Delete ${what} "${id}" for good?`);
        const erasure = await send(id, flags);
        const runs = plural(erasure.runs, "run");
        printResult(flags, erasure, [
          erasure.done ? `Erased ${runs}.` : `Erasing ${runs}. The server goes on in the background.`,
        ]);
      });
  }
}

async function confirm(command: Command, question: string): Promise<void> {
  if (!process.stdin.isTTY)
    command.error("error: this cannot be undone, and there is no terminal to ask on. Add --yes");
  const terminal = createInterface({ input: process.stdin, output: process.stderr });
  const answer = await terminal.question(`${question} [y/N] `).finally(() => terminal.close());
  if (!/^y(es)?$/i.test(answer.trim())) throw new Error("Nothing was deleted.");
}
