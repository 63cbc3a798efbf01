import { spawn } from "node:child_process";
import { once } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import type { Reader } from "@/db";
import { problemSuite } from "@/lib/evaluate/add-problem-cases";
import { casesOf } from "@/lib/evaluate/suites";
import { SECOND } from "@/lib/platform/core/time";
import { listPatches } from "@/lib/release/patches/find-patches";
import { PROBLEM_LEAD } from "./cast";

/** Long enough for a visitor to see the command that it runs. */
const PAUSE = 4 * SECOND;

/** Plays the visitor's CI: it runs the real command on each fix for the simulated agent, until it is stopped. */
export function runGates(db: Reader, url: string, key: string, agentUrl: string): () => Promise<void> {
  const stopping = new AbortController();
  const { signal } = stopping;

  async function keepGating(): Promise<never> {
    for (const tried = new Set<string>(); ; await sleep(SECOND / 2, null, { signal })) {
      const waiting = await listPatches(db, { agentId: PROBLEM_LEAD.id, status: "proposed", limit: 10 });
      for (const { id, evidence } of waiting.items) {
        const suite = problemSuite(PROBLEM_LEAD.id, evidence.problemKey ?? evidence.aim?.key ?? "");
        if (tried.has(id) || !(await casesOf(db, suite))) continue;
        tried.add(id);
        await sleep(PAUSE, null, { signal });
        const args = [
          "eval",
          "gate",
          `suite:${suite}`,
          "--url",
          agentUrl,
          "--grader",
          "replay",
          "--patch",
          id,
        ];
        console.error(`The simulated CI runs: ratchet ${args.join(" ")}`);
        // The visitor's own model, if one is named, must not be spent on a simulation.
        const env = { ...process.env, RATCHET_URL: url, RATCHET_KEY: key, RATCHET_MODEL: "" };
        const command = [...process.execArgv, process.argv[1]!, ...args];
        const gate = spawn(process.execPath, command, { env, signal });
        for (const stream of [gate.stdout, gate.stderr])
          stream.setEncoding("utf8").on("data", (text: string) => console.error(text.trimEnd()));
        await once(gate, "close");
      }
    }
  }

  const done = keepGating().catch((error: Error) => {
    if (!signal.aborted) console.error(`The simulated CI stopped: ${error.message}`);
  });
  return () => (stopping.abort(), done);
}
