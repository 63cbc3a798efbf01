import { setTimeout as sleep } from "node:timers/promises";
import { SECOND } from "@/lib/platform/core/time";
import { startPhoenix } from "./phoenix-server";
import { startRatchet } from "./ratchet-server";
import { figure, type Row } from "./result";
import type { ServerProcess } from "./server-process";

const IDLE_MS = 5 * SECOND;

/** The second start is measured, since the first creates the database and fills caches. */
async function restart(start: () => Promise<ServerProcess>): Promise<{ ms: number; megabytes: number }> {
  await (await start())[Symbol.asyncDispose]();
  await using server = await start();
  await sleep(IDLE_MS);
  return { ms: server.readyMs, megabytes: server.memory("now") };
}

export const footprint: Row = async (folder) => {
  const ours = await restart(() => startRatchet(folder));
  const theirs = await restart(() => startPhoenix(folder));
  return (
    [
      ["Idle memory", "megabytes", "MB"],
      ["Start to ready", "ms", "ms"],
    ] as const
  ).map(([measure, field, unit]) => ({
    measure,
    ours: figure(ours[field], unit),
    theirs: `${figure(theirs[field], unit)}, Phoenix`,
    ratio: ours[field] / theirs[field],
    target: { atMost: 1 / 3 },
  }));
};
