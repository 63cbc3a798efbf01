import { expect, test } from "vitest";
import { DAY } from "@/lib/platform/core/time";
import { AGENT, failed, openFixture } from "@/test/fixture";
import { closeIncident } from "./close-incident";
import { deferIncident } from "./defer-incident";
import { openIncident } from "./open-incident";
import { similarIncidents } from "@/lib/views/similar-incidents";
import { incidentStreaks } from "./streaks";

test("an incident is opened, deferred and closed by hand, and is a precedent for the next", async () => {
  const fixture = await openFixture();
  const open = async (id, error) => {
    await fixture.ingest(failed({ id, error }));
    return openIncident(fixture.context, {
      agentId: AGENT,
      title: "Orders go missing",
      summary: "Seen by support",
      traceIds: [id],
    });
  };
  fixture.now += 10 * DAY;
  const first = await open("a", "Order 1 not found");
  await deferIncident(fixture.context, first.id, "After the release");
  await expect(deferIncident(fixture.context, first.id, "Again")).rejects.toMatchObject({ code: "conflict" });
  const patch = await fixture.propose();
  fixture.now += DAY;
  await closeIncident(fixture.context, first.id, "A stale cache");

  fixture.now += 3 * DAY;
  const streaks = (period) => incidentStreaks(fixture.db.read, { period }, fixture.now);
  expect(await streaks("all")).toEqual({ incidents: 1, daysSinceLast: 3, longestStreakDays: 10 });
  expect((await streaks("week")).longestStreakDays).toBe(3);

  expect(await similarIncidents(fixture.db.read, await open("b", "Disk full"))).toEqual([]);
  expect(await similarIncidents(fixture.db.read, await open("c", "Order 2 not found"))).toMatchObject([
    { incident: { rootCause: "A stale cache" }, tried: [{ id: patch.id }], heldForMs: 3 * DAY + 2000 },
  ]);
  expect((await streaks("week")).daysSinceLast).toBe(0);
});
