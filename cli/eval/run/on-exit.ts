import { constants } from "node:os";

const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;
const cleanups = new Set<() => void>();

const exit = (signal: NodeJS.Signals): never => process.exit(128 + constants.signals[signal]);

function cleanUp(): void {
  for (const cleanup of [...cleanups].reverse()) cleanup();
}

function listen(method: "on" | "off"): void {
  process[method]("exit", cleanUp);
  for (const signal of SIGNALS) process[method](signal, exit);
}

/** Runs `cleanup` if the command ends, by Ctrl-C too, before the returned function is called. */
export function onExit(cleanup: () => void): () => void {
  if (cleanups.size === 0) listen("on");
  cleanups.add(cleanup);
  return () => {
    if (cleanups.delete(cleanup) && cleanups.size === 0) listen("off");
  };
}
