import path from "node:path";
import { floorTo, HOUR } from "@/lib/platform/core/time";
import { printTable } from "../markdown-table";
import { openDashboard, SEARCH } from "./dashboard";
import { fillHistory } from "./fill-history";
import { BATCH_RUNS, liveTraffic } from "./live-traffic";
import { startRatchet, type RatchetServer } from "./ratchet-server";
import { figure, type Row } from "./result";
import { AGENTS, liveBatches } from "./simulated-runs";
import { inTurns, timeMs } from "./timing";

const BATCHES = 30;

async function prepare(server: RatchetServer, other: RatchetServer) {
  const traffic = await liveTraffic(server);
  const { pages, load } = await openDashboard(server, traffic.patchId);
  return {
    pages,
    verify: traffic.verify,
    pageMs: (page: string) => () => timeMs(() => load(page)),
    rate: () => other.whilePaused(() => traffic.rate(liveBatches(BATCHES, BATCH_RUNS, true))),
  };
}

export const scale: Row = async (folder) => {
  const [smallDir, largeDir] = [path.join(folder, "small"), path.join(folder, "large")];
  const to = floorTo(Date.now(), HOUR);
  await fillHistory(smallDir, { runs: 1_000_000, agents: AGENTS, to });
  await fillHistory(largeDir, { runs: 10_000_000, agents: AGENTS, to });
  await using smallServer = await startRatchet(smallDir);
  await using largeServer = await startRatchet(largeDir);
  const [small, large] = [await prepare(smallServer, largeServer), await prepare(largeServer, smallServer)];

  const pages = [];
  for (const page of [...small.pages, SEARCH]) {
    const [smallMs, largeMs] = await inTurns(7, small.pageMs(page), large.pageMs(page));
    pages.push({ page, smallMs, largeMs, ratio: largeMs / smallMs });
  }
  pages.sort((a, b) => b.ratio - a.ratio);
  printTable(
    ["Page", "1M runs", "10M runs", "Ratio"],
    pages.map((at) => [at.page, figure(at.smallMs, "ms"), figure(at.largeMs, "ms"), at.ratio.toFixed(2)]),
  );

  const [smallRate, largeRate] = await inTurns(3, small.rate, large.rate);
  await Promise.all([small.verify(), large.verify()]);
  const worst = pages[0]!;
  return [
    {
      measure: `Worst of ${pages.length} pages at 10M runs: ${worst.page}`,
      ours: figure(worst.largeMs, "ms"),
      theirs: `${figure(worst.smallMs, "ms")}, at 1M`,
      ratio: worst.ratio,
      target: { atMost: 2 },
    },
    {
      measure: "Ingest at 10M runs",
      ours: figure(largeRate, "runs/s"),
      theirs: `${figure(smallRate, "runs/s")}, at 1M`,
      ratio: largeRate / smallRate,
      target: { atLeast: 0.5 },
    },
  ];
};
