import { expect, test } from "vitest";
import { standIn } from "../test/stand-in.js";

test("an outcome is set on a run whose trace is still buffered", async () => {
  const server = await standIn();
  const ratchet = server.client();
  const { traceId } = await ratchet.agent("a").wrapSafe(() => "done")();
  const outcome = { success: false, reason: "Wrong order", source: "judge" };
  expect(await ratchet.setOutcome(traceId, outcome)).toBe(true);
  expect(server.outcomes).toEqual([outcome]);
  expect(server.warnings).toEqual([]);
});

test("an outcome that is not stored gives false and a warning", async () => {
  const server = await standIn();
  const ratchet = server.client();
  expect(await ratchet.setOutcome("a/b", { success: true })).toBe(false);
  expect(await ratchet.setOutcome("a", { success: 1n })).toBe(false);
  await ratchet.close();
  expect(await ratchet.setOutcome("a", { success: true })).toBe(false);
  expect(server.warnings).toEqual([
    "refused: Could not store the outcome (PUT /traces/a%2Fb/outcome: status 404).",
    expect.stringContaining("BigInt"),
    expect.stringContaining("closed"),
  ]);
});
