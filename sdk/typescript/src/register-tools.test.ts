import { expect, test } from "vitest";
import { inTurn, standIn } from "../test/stand-in.js";

const tools = [{ name: "search", inputSchema: { type: "object" }, deprecated: true, replacedBy: "find" }];

test("tools are retried through an outage, and then not sent again", async () => {
  const server = await standIn();
  server.fault = inTurn("PUT tools", "reset", { status: 503 });
  const ratchet = server.client();
  ratchet.agent("a", { tools });
  ratchet.agent("a", { tools });
  ratchet.agent("without");
  await ratchet.close();
  expect(server.bodies("PUT tools")).toEqual([{ tools }, { tools }, { tools }]);
});

test("a run does not wait for its tools", async () => {
  const server = await standIn({});
  server.fault = inTurn("PUT tools", "hang");
  const agent = server.client().agent("a", { tools });
  expect(await agent.wrap((run) => run.version)()).toBe(1);
  expect(server.warnings).toEqual([]);
});

test("tools that are refused or are not JSON give a warning, and runs go on", async () => {
  const server = await standIn();
  server.fault = inTurn("PUT tools", { status: 400, body: { error: { message: "tools.0: has no name" } } });
  const ratchet = server.client();
  expect(await ratchet.agent("a", { tools: [{ maximum: 1n }] }).wrap(() => "done")()).toBe("done");
  expect(await ratchet.agent("b", { tools: [{}] }).wrap(() => "done")()).toBe("done");
  await ratchet.flush();
  expect(server.warnings).toEqual([
    expect.stringContaining('The tools of "a" cannot be written as JSON'),
    "refused: PUT /agents/b/tools was refused (status 400: tools.0: has no name).",
  ]);
  expect(server.count("PUT tools")).toBe(1);
});
