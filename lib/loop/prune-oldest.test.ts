import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { gunzipSync } from "node:zlib";
import { eq } from "drizzle-orm";
import { expect, test } from "vitest";
import { traces } from "@/db";
import { openIncident } from "@/lib/diagnose/incidents/open-incident";
import { agentMetrics } from "@/lib/observe/metrics/agent-metrics";
import { getTrace } from "@/lib/observe/traces/get-trace";
import { listTraces } from "@/lib/observe/traces/list-traces";
import { DAY } from "@/lib/platform/core/time";
import { AGENT, ok, openFixture, scratchFolder, START, times } from "@/test/fixture";
import { diagnoseNext } from "./diagnose-next";
import { pruneOldest } from "./prune-oldest";

const old = (index) =>
  ok({
    id: `t${index}`,
    startedAt: new Date(START - 40 * DAY + index).toISOString(),
    steps: [{ kind: "tool", name: "find", output: "x" }],
  });

async function open() {
  const fixture = await openFixture();
  await fixture.ingest(times(450, old), ok({ id: "recent" }));
  while (await diagnoseNext(fixture.context));
  return Object.assign(fixture, {
    ids: async () => (await listTraces(fixture.db.read, { limit: 1000 })).items.map(({ id }) => id),
  });
}

test("old traces go in small steps, into an archive that imports; rollups, events and cited traces stay", async () => {
  const [fixture, archive] = [await open(), scratchFolder()];
  await fixture.propose(undefined, { traceIds: ["t1"] });
  await openIncident(fixture.context, { agentId: AGENT, title: "Odd", summary: "Odd", traceIds: ["t2"] });
  const lasting = async () => [
    await agentMetrics(fixture.db.read, AGENT, { from: START - 50 * DAY, to: START + DAY }),
    await fixture.events(),
  ];
  const [before, first] = [await lasting(), await getTrace(fixture.db.read, "t0")];

  let steps = 0;
  while (await pruneOldest(fixture.context, 30, archive)) steps += 1;
  expect([steps, await fixture.ids(), await lasting()]).toEqual([3, ["recent", "t2", "t1"], before]);
  expect((await fixture.ingest(old(0))).rejected).toMatchObject([
    { message: expect.stringContaining("retention") },
  ]);

  const archived = gunzipSync(readFileSync(`${archive}/${readdirSync(archive)[0]}`))
    .toString()
    .trim()
    .split("\n")
    .map(JSON.parse);
  const elsewhere = await openFixture();
  expect((await elsewhere.ingest(archived)).accepted).toBe(448);
  expect(await getTrace(elsewhere.db.read, "t0")).toEqual(first);
});

test("a run stays until it is diagnosed, also when its diagnosis was set aside", async () => {
  const fixture = await open();
  const prune = async () => {
    while (await pruneOldest(fixture.context, 30));
    return fixture.ids();
  };
  await fixture.ingest(old(450), old(451));
  expect(await prune()).toEqual(["recent", "t451", "t450"]);

  await fixture.db.write((tx) =>
    tx
      .update(traces)
      .set({ steps: [null] })
      .where(eq(traces.id, "t450")),
  );
  while (await diagnoseNext(fixture.context));
  expect(await prune()).toEqual(["recent", "t450"]);
});

test("nothing is deleted if the archive cannot be written", async () => {
  const [fixture, notAFolder] = [await open(), `${scratchFolder()}/file`];
  writeFileSync(notAFolder, "");
  await expect(pruneOldest(fixture.context, 30, notAFolder)).rejects.toThrow();
  expect(await fixture.ids()).toHaveLength(451);
});
