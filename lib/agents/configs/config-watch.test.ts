import { expect, onTestFinished, test, vi } from "vitest";
import { openDatabase } from "@/cli/open-database";
import { MINUTE } from "@/lib/platform/core/time";
import { approvePatch } from "@/lib/release/rollouts/approve-patch";
import { AGENT, CONFIG, openFixture } from "@/test/fixture";
import { ConfigWatch, configWatch } from "./config-watch";
import { registerConfig } from "./register-config";
import { getPointers } from "./served-config";

const never = () => new AbortController().signal;

async function open() {
  const fixture = await openFixture();
  const watch = configWatch(fixture.db);
  onTestFinished(() => watch.close());
  return { fixture, watch, known: await getPointers(fixture.db.read, AGENT) };
}

test("a change made through another connection wakes those who wait for that agent, and no others", async () => {
  const { fixture, watch, known } = await open();
  await registerConfig(fixture.context, "other", CONFIG);
  void watch.next(await getPointers(fixture.db.read, "other"), MINUTE, never());
  const woken = Promise.all([watch.next(known, MINUTE, never()), watch.next(known, MINUTE, never())]);

  const db = await openDatabase(fixture.folder, fixture.url);
  await approvePatch({ ...fixture.context, db }, (await fixture.propose()).id, 0.25);
  await db.close();
  const [first, second] = await woken;
  expect(first).toMatchObject({ stableVersion: 1, rollout: { version: 2, share: 0.25 } });
  expect(second).toBe(first);
  expect(watch.waiting).toBe(1);
});

test("a change made in this process is looked for as soon as it is committed", async () => {
  const { fixture, watch } = await open();
  const { id } = await fixture.propose();
  const found = [];
  vi.spyOn(watch, "checkNow").mockImplementation(() => found.push(getPointers(fixture.db.read, AGENT)));
  await approvePatch(fixture.context, id, 0.5);
  expect(await Promise.all(found)).toMatchObject([{ rollout: { version: 2 } }]);
});

test("a wait ends when its time is up, its client leaves, there is no room, or the watch is closed", async () => {
  const { fixture, known } = await open();
  const watch = new ConfigWatch(fixture.db, 2);
  expect(await watch.next(known, 1, never())).toBeUndefined();

  const client = new AbortController();
  const [leaving, staying] = [watch.next(known, MINUTE, client.signal), watch.next(known, MINUTE, never())];
  expect(await watch.next(known, MINUTE, never())).toBeUndefined();
  expect(watch.waiting).toBe(2);
  client.abort();
  await Promise.all([leaving, watch.next(known, MINUTE, client.signal)]);
  expect(watch.waiting).toBe(1);

  watch.close();
  await Promise.all([staying, watch.next(known, MINUTE, never())]);
  expect(watch.waiting).toBe(0);
});

test("a check that fails is made again", async () => {
  const { fixture, known } = await open();
  const select = vi.fn((fields) => fixture.db.read.select(fields));
  select.mockImplementationOnce(() => {
    throw new Error("The connection was lost");
  });
  const watch = new ConfigWatch({ ...fixture.db, read: { select } });
  const woken = watch.next(known, MINUTE, never());
  watch.checkNow();
  await vi.waitFor(() => expect(select).toHaveBeenCalledOnce());
  await fixture.startRollout();
  watch.checkNow();
  expect(await woken).toMatchObject({ rollout: { version: 2 } });
});
