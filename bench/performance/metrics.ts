import assert from "node:assert/strict";
import { storeAt } from "@/cli/open-database";
import { connect } from "@/db/sqlite/connection";
import { DAY, floorTo, HOUR, toIso } from "@/lib/platform/core/time";
import type { Metrics } from "@/lib/observe/metrics/agent-metrics";
import { DAYS, fillHistory } from "./fill-history";
import { startRatchet } from "./ratchet-server";
import { figure, type Row } from "./result";
import { AGENTS } from "./simulated-runs";
import { inTurns, timeMs } from "./timing";

const QUANTILES = { p50: 0.5, p90: 0.9, p99: 0.99 };

/** Counts and exact percentiles, in all and for each step, from one pass over the runs. */
function scan(runs: Iterable<[number, number, number]>, stepMs: number) {
  const [all, steps] = [{ runs: 0, ms: [] as number[] }, new Map<number, { runs: number; ms: number[] }>()];
  for (const [startedAt, durationMs, success] of runs) {
    const at = floorTo(startedAt, stepMs);
    if (!steps.has(at)) steps.set(at, { runs: 0, ms: [] });
    for (const group of [all, steps.get(at)!]) {
      group.runs += 1;
      if (success) group.ms.push(durationMs);
    }
  }
  return [all, ...steps.values()].map(({ runs, ms }) => {
    const sorted = Float64Array.from(ms).sort();
    return { runs, quantiles: Object.values(QUANTILES).map((q) => sorted[Math.floor(q * sorted.length)]!) };
  });
}

export const metrics: Row = async (folder) => {
  const [agentId, to] = [AGENTS[0]!, floorTo(Date.now(), HOUR)];
  await fillHistory(folder, { runs: 1_000_000, agents: [agentId], to });
  await using server = await startRatchet(folder);
  // Like a range that ends now, it starts and ends inside a minute.
  const range = [to - DAYS * DAY + HOUR / 7, to - HOUR / 7].map(Math.round);
  const ask = () =>
    server.api<Metrics>("GET", `/agents/${agentId}/metrics?from=${toIso(range[0]!)}&to=${toIso(range[1]!)}`);
  const answer = await ask();

  const sqlite = connect(storeAt(folder).sqliteFile, { readonly: true });
  const runs = sqlite
    .prepare<unknown[], [number, number, number]>(
      "select started_at, duration_ms, success from traces where agent_id = ? and started_at >= ? and started_at < ?",
    )
    .raw();
  const scanAll = () => scan(runs.all(agentId, ...range), answer.stepMs);
  const exact = scanAll()[0]!;
  assert.equal(answer.runs, exact.runs);
  for (const [index, name] of (Object.keys(QUANTILES) as (keyof typeof QUANTILES)[]).entries())
    assert(Math.abs(answer.latency[name]! / exact.quantiles[index]! - 1) < 0.01, `${name} is off by over 1%`);

  const [ours, theirs] = await inTurns(
    5,
    () => timeMs(ask),
    () => timeMs(scanAll),
  );
  sqlite.close();
  return [
    {
      measure: "30 days of metrics over 1M runs",
      ours: figure(ours, "ms"),
      theirs: `${figure(theirs, "ms")}, exact scan`,
      ratio: theirs / ours,
      target: { atLeast: 10 },
    },
  ];
};
