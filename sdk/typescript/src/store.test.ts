import { expect, test } from "vitest";
import { runAsEval } from "./index.js";
import { inTurn, standIn } from "../test/stand-in.js";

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

test("feedback keeps its id across retries, and the next has another", async () => {
  const server = await standIn();
  server.fault = inTurn("POST feedback", "reset", { status: 503 });
  const ratchet = server.client();
  const { traceId } = await ratchet.agent("a").wrapSafe(() => "done")();
  const feedback = { outcome: "partial", corrections: ["Quote the order number"] };
  expect(await ratchet.sendFeedback(traceId, feedback)).toBe(true);
  expect(await ratchet.sendFeedback(traceId, feedback)).toBe(true);
  const [first, ...rest] = server.bodies("POST feedback");
  expect(first).toEqual({ ...feedback, traceId, id: expect.any(String) });
  expect(rest.map(({ id }) => id === first.id)).toEqual([true, true, false]);
});

test.each([
  [{ status: 404 }, 1],
  [{ status: 503 }, 3],
  [{ status: 429, headers: { "retry-after": "60" } }, 1],
])("feedback answered with %j is given up after %i attempts", async (reply, attempts) => {
  const server = await standIn();
  server.fault = () => reply;
  expect(await server.client().sendFeedback("t", { id: "mine", outcome: "failed" })).toBe(false);
  expect(server.bodies("POST feedback").map(({ id }) => id)).toEqual(Array(attempts).fill("mine"));
  expect(server.warnings.at(-1)).toContain(`the feedback (POST /feedback: status ${reply.status})`);
});

test("a score is sent from inside its run, and keeps its id across retries", async () => {
  const server = await standIn();
  server.fault = inTurn("POST scores", "reset");
  const ratchet = server.client();
  const scoreSelf = (run) => ratchet.score({ traceId: run.id, name: "good", value: true });
  const { traceId, result } = await ratchet.agent("a").wrapSafe(scoreSelf)();
  const [first, second] = server.bodies("POST scores");
  expect([result, second]).toEqual([true, first]);
  expect(first.scores).toEqual([{ id: expect.any(String), traceId, name: "good", value: true }]);
});

test("a score that cannot be sent, or is given in an eval, gives false", async () => {
  const server = await standIn();
  const ratchet = server.client();
  expect(await ratchet.score(undefined)).toBe(false);
  expect(await runAsEval({}, () => ratchet.score({ traceId: "t", name: "good", value: 1 }))).toBe(false);
  expect([server.requests, server.warnings]).toEqual([[], [expect.stringContaining("the score")]]);
});
