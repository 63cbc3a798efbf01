import { Client } from "@modelcontextprotocol/sdk/client/index.js";
import { InMemoryTransport } from "@modelcontextprotocol/sdk/inMemory.js";
import { McpServer } from "@modelcontextprotocol/sdk/server/mcp.js";
import { expect, onTestFinished, test, vi } from "vitest";
import { z } from "zod";
import { inTurn, standIn, until } from "../test/stand-in.js";
import { forClaudeAgentSdk, forPiAgent, runAsEval } from "./index.js";

const PROPOSAL = {
  title: "Ask first",
  rationale: "It guessed an order number.",
  rootCause: "Nothing says to ask.",
  changeKind: "missing_guidance",
  risk: "low",
  occurrences: 2,
  set: { prompt: "Ask.", retries: null },
};
const CONFIRMED = { patchId: "p1", userConfirmedInThisMessage: true };
const fail = () => Promise.reject(new Error("Broken"));

async function setUp(fields, hooks) {
  const server = await standIn({ prompt: "Guess.", skills: { "a/b": ["Search."] }, retries: 1 });
  const body = { id: "p1", agentId: "a", url: "the-page", version: 2, share: 1, cautions: [], ...fields };
  server.fault = ({ route }) => ["POST patches", "GET status"].includes(route) && { body };
  const ratchet = server.client({ pollIntervalMs: 60_000 });
  const [write, apply] = ratchet.proposalTools("a", hooks);
  return { server, ratchet, write, apply };
}

test("a proposal carries only declared fields, and outlives a faulty hook", async () => {
  const { server, write } = await setUp({}, { onProposed: fail });
  const result = await write.call({ ...PROPOSAL, agentId: "other", strategy: "mine" });
  expect(result).toEqual({ isError: false, text: expect.stringContaining("the-page") });
  expect(server.bodies("POST patches")).toEqual([{ ...PROPOSAL, agentId: "a", byAgent: true }]);
  expect(server.warnings).toEqual(["hook: onProposed failed: Error: Broken"]);
});

test("a refusal says what to correct, and an outage not to try again", async () => {
  const { server, write } = await setUp();
  const refusal = { status: 400, body: { error: { message: "edits.0.path: /text is not in the config" } } };
  server.fault = inTurn("POST patches", refusal, { status: 503 });
  expect((await write.call({ ...PROPOSAL, rootCause: null })).text).toMatch(/^Missing: rootCause\./);
  expect((await write.call(PROPOSAL)).text).toMatch(/text at: \/prompt, \/skills\/a~1b\/0$/);
  expect(await write.call(PROPOSAL)).toEqual({ isError: true, text: expect.stringContaining("Do not send") });
  expect(server.count("POST patches")).toBe(2);
});

test("an approved config is loaded without waiting for a poll", async () => {
  const onApplied = vi.fn();
  const { server, ratchet, apply } = await setUp({ status: "verifying" }, { onApplied });
  const prompt = ratchet.agent("a").wrap((run) => run.config.prompt);
  expect(await prompt()).toBe("Guess.");
  server.rollOut({ prompt: "Ask." }, 1);
  expect((await apply.call(CONFIRMED)).text).toContain("on trial for 100%");
  expect(await prompt()).toBe("Ask.");
  expect(onApplied).toHaveBeenCalledExactlyOnceWith(expect.objectContaining({ version: 2 }));
});

test("a poll that waits for a change does not hold up an approved config", async () => {
  const { server } = await setUp({ status: "verifying" });
  const answer = server.fault;
  server.fault = (request) => (request.headers.prefer ? "hang" : answer(request));
  const ratchet = server.client();
  const prompt = ratchet.agent("a").wrap((run) => run.config.prompt);
  await until(() => expect(server.count("GET config")).toBe(2));
  server.rollOut({ prompt: "Ask." }, 1);
  await ratchet.proposalTools("a")[1].call(CONFIRMED);
  expect([await prompt(), server.count("GET config")]).toEqual(["Ask.", 3]);
});

test.each([
  ["link for approval: the-page", { status: "proposed" }, true],
  ["its status is rolled_back", { status: "rolled_back" }, true],
  ["reverted at 2026-03-02", { revertedAt: "2026-03-02T12:00:00.000Z" }, true],
  ["not open yet", { status: "delivering" }, true],
  ["has no patch", { agentId: "other" }, true],
  ["Ask the user first", {}, "true"],
  ["vetoed", {}, true, () => false],
  ["a freeze", {}, true, async () => "a freeze"],
  ["its check failed", {}, true, fail],
])("nothing is applied: %s", async (text, fields, userConfirmedInThisMessage, onBeforeApply = undefined) => {
  const onApplied = vi.fn();
  const { server, apply } = await setUp({ status: "kept", ...fields }, { onBeforeApply, onApplied });
  expect((await apply.call({ ...CONFIRMED, userConfirmedInThisMessage })).text).toContain(text);
  expect(onApplied).not.toHaveBeenCalled();
  expect(server.requests.filter(({ route }) => route !== "GET status")).toEqual([]);
});

test("an eval proposes nothing", async () => {
  const { server, write } = await setUp();
  expect((await runAsEval({}, () => write.call(PROPOSAL))).text).toContain("during an eval");
  expect(server.requests).toEqual([]);
});

test("the Claude Agent SDK's shape works on the MCP server that it builds", async () => {
  const { server, write } = await setUp();
  const [{ name, description, inputSchema, handler }] = forClaudeAgentSdk([write], z);
  const [mcp, client] = [McpServer, Client].map((Peer) => new Peer({ name: "test", version: "1" }));
  mcp.registerTool(name, { description, inputSchema }, handler);
  const [near, far] = InMemoryTransport.createLinkedPair();
  await Promise.all([mcp.connect(far), client.connect(near)]);
  onTestFinished(() => client.close());

  const listed = (await client.listTools()).tools[0].inputSchema;
  expect(listed.required).toEqual(write.inputSchema.required);
  expect(listed.properties.edits).toMatchObject(write.inputSchema.properties.edits);
  expect((await client.callTool({ name, arguments: PROPOSAL })).isError).toBe(false);
  expect(server.bodies("POST patches")).toEqual([{ ...PROPOSAL, agentId: "a", byAgent: true }]);
});

test("pi-agent-core's shape throws a tool error", async () => {
  const [tool] = forPiAgent([(await setUp()).write]);
  expect((await tool.execute("call", PROPOSAL)).content[0].text).toContain("patch p1");
  await expect(tool.execute("call", {})).rejects.toThrow("Missing: title");
});
