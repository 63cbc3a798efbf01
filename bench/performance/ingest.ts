import path from "node:path";
import { BATCH_RUNS, liveTraffic } from "./live-traffic";
import { startRatchet } from "./ratchet-server";
import { openRawSqlite } from "./raw-sqlite";
import { figure, peakMemory, type Result, type Row } from "./result";
import { liveBatches } from "./simulated-runs";
import { median } from "../median";

const ROUNDS = 5;
const BATCHES = 40;

export const ingest: Row = async (folder) => {
  const [results, peaks] = [[] as Result[], [] as number[]];
  for (const withSteps of [false, true]) {
    await using server = await startRatchet(path.join(folder, `served-${withSteps}`));
    using raw = await openRawSqlite(path.join(folder, `raw-${withSteps}`));
    const traffic = await liveTraffic(server);
    const [served, plain] = [[] as number[], [] as number[]];
    for (let round = 0; round < ROUNDS; round++) {
      const batches = liveBatches(BATCHES, BATCH_RUNS, withSteps);
      plain.push(await server.whilePaused(() => raw.rate(batches)));
      served.push(await traffic.rate(batches));
    }
    await traffic.verify();
    peaks.push(server.memory("peak"));
    results.push({
      measure: `Ingest, runs with ${withSteps ? "two" : "no"} steps`,
      ours: figure(median(served), "runs/s"),
      theirs: `${figure(median(plain), "runs/s")}, raw SQLite`,
      ratio: median(served) / median(plain),
      target: { atLeast: 0.4 },
    });
  }
  return [...results, peakMemory("ingest at full rate", Math.max(...peaks))];
};
