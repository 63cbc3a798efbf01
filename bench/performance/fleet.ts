import assert from "node:assert/strict";
import path from "node:path";
import type { IngestResult } from "@/lib/intake/read-batch";
import { SECOND } from "@/lib/platform/core/time";
import { median } from "../median";
import { toBody } from "./live-traffic";
import { startRatchet, type RatchetServer } from "./ratchet-server";
import { figure, type Row } from "./result";
import { sendAll } from "./send-all";
import { liveRun } from "./simulated-runs";
import { timeMs } from "./timing";

const ROUNDS = 5;
const BATCHES = 20;
const BATCH_RUNS = 500;
const FLEET = 100;
const FAILURE_RATE = 0.09;

/** Registers the agents, and gives a function that sends one round and gives its runs a second. */
async function trafficOf({ api }: RatchetServer, agents: number): Promise<() => Promise<number>> {
  for (let index = 0; index < agents; index++)
    await api("PUT", `/agents/agent-${index}/config`, { config: { prompt: "Be brief." } });
  const batch = () =>
    Array.from({ length: BATCH_RUNS }, (_, index) => liveRun(false, `agent-${index % agents}`, FAILURE_RATE));
  async function send(body: Buffer): Promise<void> {
    assert.equal((await api<IngestResult>("POST", "/traces", body)).accepted, BATCH_RUNS);
  }
  return async () => {
    const bodies = Array.from({ length: BATCHES }, () => toBody(batch()));
    return (BATCHES * BATCH_RUNS * SECOND) / (await timeMs(() => sendAll(bodies, send)));
  };
}

export const fleet: Row = async (folder) => {
  await using forMany = await startRatchet(path.join(folder, "many"));
  await using forOne = await startRatchet(path.join(folder, "one"));
  const [sendMany, sendOne] = [await trafficOf(forMany, FLEET), await trafficOf(forOne, 1)];
  const [many, one] = [[] as number[], [] as number[]];
  for (let round = 0; round < ROUNDS; round++) {
    many.push(await forOne.whilePaused(sendMany));
    one.push(await forMany.whilePaused(sendOne));
  }
  return [
    {
      measure: `Batches of ${BATCH_RUNS} that mix ${FLEET} agents, 9% failing`,
      ours: figure(median(many), "runs/s"),
      theirs: `${figure(median(one), "runs/s")}, one agent`,
      ratio: median(many) / median(one),
      target: { atLeast: 0.6 },
    },
  ];
};
