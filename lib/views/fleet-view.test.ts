import { expect, test } from "vitest";
import { refreshStandings } from "@/lib/diagnose/hexagram/standings";
import { updateSettings } from "@/lib/agents/settings/update-settings";
import { scopedReader } from "@/lib/platform/access/scoped-reader";
import { DAY, MINUTE } from "@/lib/platform/core/time";
import { AGENT, failed, ok, openFixture, START, times } from "@/test/fixture";
import { fleetView } from "./fleet-view";

const RANGE = { from: START - DAY, to: START + DAY };
const IDS = times(30, (index) => `a-${10 + index}`);
const runsOf = (agentIds, run = ok) =>
  agentIds.flatMap((agentId) => times(4, () => run({ agentId, usage: { costUsd: 0.25 } })));

async function open(runs, options = { config: null }) {
  const fixture = await openFixture(options);
  await fixture.ingest(runs);
  return Object.assign(fixture, {
    async refresh() {
      while (await refreshStandings(fixture.context));
    },
    async view(query = {}, scope = null) {
      const { rows, ...rest } = await fleetView(
        scopedReader(fixture.db.read, scope),
        RANGE,
        query,
        fixture.now,
      );
      return { ids: rows.map(({ agent }) => agent.id), ...rest };
    },
  });
}

test("a large fleet is ranked, paged and searched, with totals over all that the caller reaches", async () => {
  const fixture = await open([...runsOf(IDS), ...runsOf(["z-bad"], failed)]);
  expect((await fixture.view()).ids[0]).toBe("z-bad");
  await fixture.refresh();
  const whole = { total: 31, byHealth: { degraded: 1, healthy: 30, unread: 0 }, spend: { totalUsd: 31 } };
  expect(await fixture.view()).toMatchObject({ ...whole, ids: ["z-bad", ...IDS.slice(0, 24)], pages: 2 });
  expect(await fixture.view({ page: 40 })).toMatchObject({ ...whole, ids: IDS.slice(24), page: 2 });
  expect(await fixture.view({ q: " 39  A- " })).toMatchObject({ ...whole, ids: ["a-39"], matching: 1 });
  for (const q of ["%", "_", ".*", "' or 1=1 --", "\0"]) expect((await fixture.view({ q })).ids).toEqual([]);
  expect(await fixture.view({ q: "bad" }, ["a-1*"])).toMatchObject({
    ...{ ids: [], total: 10 },
    ...{ byHealth: { degraded: 0, healthy: 10 }, spend: { totalUsd: 10 } },
  });

  // More have run than one visit reads again.
  await fixture.ingest([...runsOf(IDS.slice(0, -1)), ...runsOf(["a-39"], failed)]);
  expect((await fixture.view()).ids.slice(0, 2).sort()).toEqual(["a-39", "z-bad"]);

  await updateSettings(fixture.context, "a-38", { latencyTargetMs: 1 });
  fixture.now += 5 * MINUTE;
  await fixture.refresh();
  expect((await fixture.view()).ids.slice(0, 3)).toContain("a-38");
});

test("a small fleet is read afresh, and a waiting patch comes before its equals", async () => {
  const fixture = await open(runsOf(["a", AGENT, "c"]), {});
  await fixture.propose();
  expect((await fixture.view()).ids).toEqual([AGENT, "a", "c"]);
  await updateSettings(fixture.context, "c", { latencyTargetMs: 1 });
  expect((await fixture.view()).ids).toEqual(["c", AGENT, "a"]);
  expect((await fixture.view({ q: "a" })).byHealth).toMatchObject({ degraded: 1, healthy: 2, unread: 0 });
});
