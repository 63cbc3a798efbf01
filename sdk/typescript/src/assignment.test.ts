import { readFileSync } from "node:fs";
import fc from "fast-check";
import { expect, test } from "vitest";
import { assign, sessionPoint } from "./assignment.js";

const { vectors } = JSON.parse(
  readFileSync(new URL("../../assignment-vectors.json", import.meta.url), "utf8"),
);

const getsCandidate = (rolloutId, share, sessionId, draw = 0) =>
  assign({ stable: { version: 1 }, candidate: { version: 2, share, rolloutId } }, sessionId, draw).version ===
  2;

test.each(vectors)(
  "$rolloutId:$sessionId at share $share",
  ({ rolloutId, sessionId, hash, share, candidate }) => {
    expect(sessionPoint(rolloutId, sessionId) * 2 ** 32).toBe(hash);
    expect(getsCandidate(rolloutId, share, sessionId)).toBe(candidate);
  },
);

test("a session ignores the draw, and never leaves the candidate as the share grows", () => {
  const unit = fc.double({ min: 0, max: 1, noNaN: true });
  fc.assert(
    fc.property(
      fc.string(),
      fc.string({ unit: "binary" }),
      unit,
      unit,
      unit,
      (rollout, session, a, b, draw) => {
        const [low, high] = [Math.min(a, b), Math.max(a, b)];
        expect(getsCandidate(rollout, a, session, draw)).toBe(getsCandidate(rollout, a, session));
        expect(getsCandidate(rollout, low, session) && !getsCandidate(rollout, high, session)).toBe(false);
        expect(getsCandidate(rollout, 1, session)).toBe(true);
      },
    ),
    { seed: 64 },
  );
});

test("sessions split by the share", () => {
  const sessions = Array.from({ length: 10_000 }, (_, index) => `session-${index}`);
  expect(sessions.filter((id) => getsCandidate("r1", 0.3, id)).length / 10_000).toBeCloseTo(0.3, 1);
});

test("a run with no session follows its draw", () => {
  expect([0.29, 0.3].map((draw) => getsCandidate("r1", 0.3, undefined, draw))).toEqual([true, false]);
});
