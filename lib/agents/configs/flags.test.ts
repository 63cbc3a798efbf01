import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { getsCandidate } from "./flags";

test("flags split sessions as the SDKs do", () => {
  const { vectors } = JSON.parse(readFileSync("sdk/assignment-vectors.json", "utf8"));
  expect(vectors.length).toBeGreaterThan(10);
  for (const { rolloutId, sessionId, share, candidate } of vectors)
    expect(getsCandidate(rolloutId, share, sessionId)).toBe(candidate);
});
