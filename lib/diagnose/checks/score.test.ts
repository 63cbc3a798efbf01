import { expect, test } from "vitest";
import { scoreOf } from "./score";

test.each([
  [[], true, 1],
  [["high"], false, 0.3],
  [["high"], true, 0],
  [["medium", "low"], true, 0.5],
  [["critical", "low"], false, 0],
])("%j with strict %s scores %d", (severities, strict, score) => {
  expect(
    scoreOf(
      severities.map((severity) => ({ severity })),
      strict,
    ),
  ).toBe(score);
});
