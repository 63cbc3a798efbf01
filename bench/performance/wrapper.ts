import assert from "node:assert/strict";
import { execFile } from "node:child_process";
import { mkdtempSync } from "node:fs";
import path from "node:path";
import { promisify } from "node:util";
import { Ratchet } from "agent-ratchet-sdk";
import { packageRoot } from "@/cli/environment";
import { printTable } from "../markdown-table";
import { peersPython } from "./peers";
import { startRatchet, type RatchetServer } from "./ratchet-server";
import { figure, type Row } from "./result";
import { median } from "../median";
import { timeMs } from "./timing";

const CALLS = 3000;
const ROUNDS = 3;

/** For each call. The caller waits for the first, and the second includes delivery. */
interface Cost {
  waitUs: number;
  cpuUs: number;
}

async function inTypeScript({ url, key }: RatchetServer): Promise<Cost> {
  const ratchet = new Ratchet({ url, key, cacheDir: false });
  const agent = ratchet.agent("typescript", { config: { prompt: "Be brief." } });
  const answer = agent.wrap((_run, question: string) => question);
  const call = async (times: number) => {
    for (let index = 0; index < times; index++) await answer("Where is my order?");
  };
  await call(CALLS / 10);
  await ratchet.flush();
  const before = process.cpuUsage();
  const ms = await timeMs(() => call(CALLS));
  await ratchet.flush();
  const { user, system } = process.cpuUsage(before);
  assert.equal(ratchet.stats.dropped + ratchet.stats.buffered, 0);
  await ratchet.close();
  return { waitUs: (ms * 1000) / CALLS, cpuUs: (user + system) / CALLS };
}

async function inPython(python: string, ...options: string[]): Promise<Cost> {
  const script = path.join(import.meta.dirname, "wrapper-cost.py");
  const { stdout } = await promisify(execFile)(python, ["-B", script, String(CALLS), ...options], {
    env: { NODE_ENV: "production", PYTHONPATH: path.join(packageRoot(), "sdk/python/src") },
  });
  return JSON.parse(stdout);
}

async function medianCost(measure: () => Promise<Cost>): Promise<Cost> {
  const costs: Cost[] = [];
  for (let round = 0; round < ROUNDS; round++) costs.push(await measure());
  return { waitUs: median(costs.map((cost) => cost.waitUs)), cpuUs: median(costs.map((cost) => cost.cpuUs)) };
}

export const wrapper: Row = async (folder) => {
  const python = peersPython();
  const theirs = await medianCost(() => inPython(python, "loop", mkdtempSync(path.join(folder, "loop-"))));
  await using server = await startRatchet(folder);
  const sdks = Object.entries({
    TypeScript: await medianCost(() => inTypeScript(server)),
    Python: await medianCost(() => inPython(python, "ratchet", server.url, server.key)),
  });
  printTable(
    ["Wrapper", "CPU for each call, with delivery"],
    [...sdks, ["self-improving-loop", theirs] as const].map(([name, cost]) => [
      name,
      figure(cost.cpuUs, "µs"),
    ]),
  );
  return sdks.map(([name, ours]) => ({
    measure: `Wrapper's cost per call, ${name}`,
    ours: figure(ours.waitUs, "µs"),
    theirs: `${figure(theirs.waitUs, "µs")}, self-improving-loop`,
    ratio: ours.waitUs / theirs.waitUs,
    target: { atMost: 0.1 },
  }));
};
