import { spawn } from "node:child_process";
import { once } from "node:events";
import { CLEAN_ENV, CLI } from "./server";

/** Starts the command against a server. `done` gives its exit status and what it printed. */
export function startCli(args, { url, key, cwd, env = {} }) {
  const child = spawn(process.execPath, [CLI, ...args], {
    cwd,
    env: { ...CLEAN_ENV, RATCHET_URL: url, RATCHET_KEY: key, ...env },
  });
  const printed = { stdout: "", stderr: "" };
  for (const name of ["stdout", "stderr"]) child[name].on("data", (text) => (printed[name] += text));
  return {
    printed,
    stop: () => child.kill(),
    done: once(child, "close").then(([status]) => ({ status, ...printed })),
  };
}

export const runCli = (args, options) => startCli(args, options).done;
