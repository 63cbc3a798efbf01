import assert from "node:assert/strict";
import { setTimeout as sleep } from "node:timers/promises";
import { floorTo, HOUR, SECOND } from "@/lib/platform/core/time";
import { openDashboard, SEARCH } from "./dashboard";
import { fillHistory } from "./fill-history";
import { liveTraffic, toBody, type LiveTraffic } from "./live-traffic";
import { startRatchet } from "./ratchet-server";
import { figure, peakMemory, type Row } from "./result";
import { AGENTS, liveBatches } from "./simulated-runs";
import { percentile, timeMs } from "./timing";

const BATCHES = 600;
const RUNS_PER_BATCH = 50;
const EVERY_MS = 25;

/** Batches leave on schedule, answered or not. A sender that waited would meet each stall only once. */
async function pacedP99(traffic: LiveTraffic, batches: number): Promise<number> {
  const bodies = liveBatches(batches, RUNS_PER_BATCH, true).map(toBody);
  const latencies = bodies.map(async (body, index) => {
    await sleep(index * EVERY_MS);
    return timeMs(() => traffic.send(body));
  });
  return percentile(await Promise.all(latencies), 0.99);
}

export const contention: Row = async (folder) => {
  await fillHistory(folder, { runs: 1_000_000, agents: AGENTS, to: floorTo(Date.now(), HOUR) });
  await using server = await startRatchet(folder);
  const traffic = await liveTraffic(server);
  const { pages, load } = await openDashboard(server, traffic.patchId);
  // The first use of a route loads its code.
  for (const page of pages) await load(page);
  await pacedP99(traffic, BATCHES / 5);

  const alone = await pacedP99(traffic, BATCHES);
  assert(alone < SECOND, "Ingest alone fell behind, so the ratio would say nothing. Is the machine busy?");
  let isSending = true;
  const browse = async (some: string[]) => {
    for (let turn = 0; isSending; turn++) await load(some[turn % some.length]!);
  };
  const [loaded] = await Promise.all([
    pacedP99(traffic, BATCHES).finally(() => (isSending = false)),
    browse(pages),
    browse([SEARCH]),
  ]);
  await traffic.verify();
  return [
    {
      measure: "Ingest's P99 while pages and a search load",
      ours: figure(loaded, "ms"),
      theirs: `${figure(alone, "ms")}, alone`,
      ratio: loaded / alone,
      target: { atMost: 3 },
    },
    peakMemory("ingest, pages and a search", server.memory("peak")),
  ];
};
