import { expect, test } from "vitest";
import { WaitLength } from "./wait-length.js";

test("ten minutes after the last cut, a full wait is tried again", () => {
  const length = new WaitLength();
  for (let cuts = 0; cuts < 5; cuts++) length.shorten(1000);
  expect(length.seconds(601_000)).toBe(0);
  expect(length.seconds(601_001)).toBeGreaterThan(20);
});
