import { expect, test } from "vitest";
import { openFixture } from "@/test/fixture";

test("fixing a learned setting at its default number is a change, and so is freeing it again", async () => {
  const fixture = await openFixture();
  const fixed = { latencyTargetMs: 5000, guard: { successMargin: 0.1 } };
  const learned = { latencyTargetMs: null, guard: { successMargin: null } };
  await fixture.set(fixed);
  await fixture.set(fixed);
  expect((await fixture.agent()).learns).toEqual({ latencyTarget: false, successMargin: false });
  expect(await fixture.set(learned)).toMatchObject(fixed);
  expect((await fixture.agent()).learns).toEqual({ latencyTarget: true, successMargin: true });
  await fixture.set({ critical: false });
  expect((await fixture.events("settings.changed")).map(({ data }) => data)).toMatchObject([
    { before: learned, after: fixed },
    { before: fixed, after: learned },
  ]);
});
