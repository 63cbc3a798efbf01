import { expect, test, vi } from "vitest";
import { inTurn, standIn, until } from "../test/stand-in.js";

const proposal = { title: "Wait longer", rationale: "Timeouts", set: { timeoutMs: 2 } };

async function setUp(propose, fault) {
  const server = await standIn({ timeoutMs: 1 });
  server.trigger = { id: "t1", version: 1 };
  if (fault) server.fault = inTurn("POST patches", fault);
  server.client().agent("a", { strategy: { name: "mine", propose } });
  await until(() => expect(server.count("GET trigger")).toBeGreaterThan(3));
  return server;
}

test("each trigger is proposed for once, even when sending has to be retried", async () => {
  const propose = vi.fn(async () => proposal);
  const server = await setUp(propose, { status: 503 });
  expect(propose.mock.calls).toEqual([[server.trigger]]);
  expect(server.patches).toEqual([{ ...proposal, agentId: "a", baseVersion: 1, strategy: "mine" }]);
  server.trigger = { id: "t2", version: 3 };
  await until(() => expect(server.patches[1].baseVersion).toBe(3));
});

test.each([
  ["no proposal", () => null, undefined, []],
  ["a 409", () => proposal, { status: 409 }, []],
  ["a 400", () => proposal, { status: 400 }, [expect.stringMatching(/^strategy: .*400/)]],
  ["a throw", () => JSON.parse("{"), undefined, [expect.stringMatching(/^strategy: .*SyntaxError/)]],
])("%s ends the matter", async (_, propose, fault, warnings) => {
  const server = await setUp(propose, fault);
  expect(server.patches).toEqual([]);
  expect(server.warnings).toEqual(warnings);
});
