import assert from "node:assert/strict";
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { like, sum } from "drizzle-orm";
import { openDatabase } from "@/cli/open-database";
import { counters } from "@/db";
import { MAX_AGENTS } from "@/lib/agents/ensure-agent";
import { registerTools, toolsInput } from "@/lib/diagnose/diagnosis/tools";
import { ingestTraces } from "@/lib/intake/ingest-traces";
import type { IngestResult } from "@/lib/intake/read-batch";
import { diagnoseNext } from "@/lib/loop/diagnose-next";
import { SECOND } from "@/lib/platform/core/time";
import { BATCH_RUNS, toBody } from "./live-traffic";
import { startRatchet, type RatchetServer } from "./ratchet-server";
import { figure, peakMemory, type Result, type Row } from "./result";
import { FAULTY_ONE_IN, fleetRuns, simulatedTools, TOOLS } from "./simulated-tools";
import { inTurns } from "./timing";

const FEW_AGENTS = 48;
const ROUNDS = 5;
/** Over all rounds, each tool of the largest fleet is called once. */
const ROUND_RUNS = (MAX_AGENTS * TOOLS) / ROUNDS;

const STEADY = { agents: 100, runsASecond: 2000, batchRuns: 200, seconds: 30, lagSeconds: 5 };

/** A fleet in this process, where diagnosis is all that runs. `round` gives its CPU time for a run, in µs. */
async function openFleet(dataDir: string, agents: number) {
  const db = await openDatabase(dataDir);
  const context = () => ({ db, actor: "bench", now: Date.now() });
  for (let agent = 0; agent < agents; agent++)
    await registerTools(
      context(),
      `agent-${agent}`,
      toolsInput.parse({ tools: simulatedTools(agent) }).tools,
    );
  const nextRuns = fleetRuns(agents);
  return {
    async round(): Promise<number> {
      for (let sent = 0; sent < ROUND_RUNS; sent += BATCH_RUNS)
        await ingestTraces(context(), nextRuns(BATCH_RUNS));
      const before = process.cpuUsage();
      while (await diagnoseNext(context()));
      const { user, system } = process.cpuUsage(before);
      return (user + system) / ROUND_RUNS;
    },
    async [Symbol.asyncDispose]() {
      const [found] = await db.read
        .select({ calls: sum(counters.count).mapWith(Number) })
        .from(counters)
        .where(like(counters.key, "finding:%:tool_%"));
      await db.close();
      const faulty = (ROUNDS * ROUND_RUNS) / FAULTY_ONE_IN;
      assert(
        Math.abs(found!.calls / faulty - 1) < 0.05,
        `${found!.calls} of ${faulty} faulty calls were found.`,
      );
    },
  };
}

async function cpuByAgents(folder: string): Promise<Result> {
  await using many = await openFleet(path.join(folder, "many"), MAX_AGENTS);
  await using few = await openFleet(path.join(folder, "few"), FEW_AGENTS);
  const [ours, theirs] = await inTurns(ROUNDS, many.round, few.round);
  return {
    measure: `CPU to diagnose a run, ${figure(MAX_AGENTS, "agents")} with ${TOOLS} tools each`,
    ours: figure(ours, "µs"),
    theirs: `${figure(theirs, "µs")}, ${FEW_AGENTS} agents`,
    ratio: ours / theirs,
    target: { atMost: 1.5 },
  };
}

async function gauge({ url, key }: RatchetServer, name: string): Promise<number> {
  const response = await fetch(`${url}/metrics`, { headers: { authorization: `Bearer ${key}` } });
  return Number(new RegExp(`^ratchet_${name} (\\S+)$`, "m").exec(await response.text())![1]);
}

async function steadyLag(folder: string): Promise<Result[]> {
  const { agents, runsASecond, batchRuns, seconds, lagSeconds } = STEADY;
  await using server = await startRatchet(path.join(folder, "steady"));
  for (let agent = 0; agent < agents; agent++)
    await server.api("PUT", `/agents/agent-${agent}/tools`, { tools: simulatedTools(agent) });
  const [nextRuns, start, lags] = [fleetRuns(agents), performance.now(), [] as number[]];
  const send = async () =>
    assert.equal(
      (await server.api<IngestResult>("POST", "/traces", toBody(nextRuns(batchRuns)))).accepted,
      batchRuns,
    );

  // Each batch goes at its time, whether or not those before it have been answered.
  await Promise.all(
    Array.from({ length: (seconds * runsASecond) / batchRuns }, async (_, index) => {
      await sleep(start + (index * batchRuns * SECOND) / runsASecond - performance.now());
      await send();
      if (index % 3 === 0) lags.push(await gauge(server, "diagnosis_lag_seconds"));
    }),
  );
  const longest = Math.max(...lags);
  return [
    {
      measure: `Longest lag of diagnosis, ${figure(runsASecond, "runs/s")} with steps from ${agents} agents`,
      ours: figure(longest, "s"),
      theirs: figure(lagSeconds, "s"),
      ratio: longest / lagSeconds,
      target: { atMost: 1 },
    },
    peakMemory("steady diagnosis", server.memory("peak")),
  ];
}

export const diagnosis: Row = async (folder) => [await cpuByAgents(folder), ...(await steadyLag(folder))];
