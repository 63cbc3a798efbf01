import assert from "node:assert/strict";
import { mkdirSync } from "node:fs";
import path from "node:path";
import { openDatabase } from "@/cli/open-database";
import { refreshStandings } from "@/lib/diagnose/hexagram/standings";
import { ingestTraces } from "@/lib/intake/ingest-traces";
import { DAY, HOUR } from "@/lib/platform/core/time";
import { fleetView } from "@/lib/views/fleet-view";
import { needsAttention } from "@/lib/views/needs-attention";
import { figure, type Row } from "./result";
import { simulatedRun } from "./simulated-runs";
import { inTurns } from "./timing";

const RUNS_EACH = 20;

/** Every agent has run again since its standing was stored, which is the most work for the page. */
async function openFleet(dataDir: string, size: number) {
  mkdirSync(dataDir);
  const [db, now] = [await openDatabase(dataDir), Date.now()];
  const context = { db, actor: "bench", now };
  const ingest = async (hoursAgo: number[]) => {
    for (let first = 0; first < size; first += 20) {
      const batch = Array.from({ length: 20 }, (_, index) => first + index).flatMap((agent) =>
        hoursAgo.map((ago) => simulatedRun(`agent-${agent}`, now - ago * HOUR, (agent + ago) % 11 === 0)),
      );
      await ingestTraces(context, batch, { history: true });
    }
  };
  await ingest(Array.from({ length: RUNS_EACH - 1 }, (_, index) => RUNS_EACH - index));
  while (await refreshStandings(context));
  await ingest([1]);

  return {
    async cpuMs() {
      const before = process.cpuUsage();
      const { total, byHealth } = await fleetView(db.read, { from: now - DAY, to: now + 1 }, {}, now);
      await needsAttention(db.read);
      const { user, system } = process.cpuUsage(before);
      assert.deepEqual([total, byHealth.unread], [size, 0]);
      return (user + system) / 1000;
    },
    [Symbol.asyncDispose]: () => db.close(),
  };
}

/** Rendering is left out. It costs about the same on both sides, and would flatter the ratio. */
export const fleetPage: Row = async (folder) => {
  await using large = await openFleet(path.join(folder, "large"), 2000);
  await using small = await openFleet(path.join(folder, "small"), 20);
  const [ours, theirs] = await inTurns(21, large.cpuMs, small.cpuMs);
  return [
    {
      measure: "CPU to read the fleet page, 2,000 agents",
      ours: figure(ours, "ms"),
      theirs: `${figure(theirs, "ms")}, 20 agents`,
      ratio: ours / theirs,
      target: { atMost: 3 },
    },
  ];
};
