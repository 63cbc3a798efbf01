import { expect, test } from "vitest";
import { agents, scores, traces } from "@/db";
import { stringifyJson } from "@/lib/platform/core/json";
import { HOUR, MINUTE } from "@/lib/platform/core/time";
import { openFixture, START } from "@/test/fixture";
import { anyValue, otlpRequest, span, spanId, TRACE_ID } from "@/test/otlp";
import { ingestScores } from "./ingest-scores";
import { ingestTraces } from "./ingest-traces";
import { ingestLogs } from "./otlp/ingest-logs";
import { ingestSpans } from "./otlp/ingest-spans";
import { settleSpans } from "./otlp/settle-spans";

const root = (agentId) =>
  span(1, 0, { "gen_ai.operation.name": "invoke_agent", "gen_ai.agent.name": agentId });
const tool = (id, name, more = {}, fields = {}) =>
  span(id, 1, { "gen_ai.operation.name": "execute_tool", "gen_ai.tool.name": name, ...more }, fields);
const chat = span(2, 1, { "gen_ai.operation.name": "chat" });
const OTHER_TRACE = { traceId: "c".repeat(32) };

async function open() {
  const fixture = await openFixture({ config: null });
  const stored = (table) => fixture.db.read.select().from(table);
  function sender(agentId, scope = [agentId]) {
    const context = () => ({ ...fixture.context, scope, keyId: `key of ${agentId}` });
    const message = (content) => ({
      eventName: "gen_ai.user.message",
      traceId: TRACE_ID,
      spanId: spanId(2),
      body: anyValue({ content }),
    });
    return {
      traces: (...items) =>
        ingestTraces(
          context(),
          items.map((item) => ({ agentId, success: true, durationMs: 5, ...item })),
        ),
      scores: (...items) =>
        ingestScores(
          context(),
          items.map((item) => ({ name: "outcome", value: 0, ...item })),
        ),
      spans: async (sent, service = agentId) =>
        (await ingestSpans(context(), otlpRequest(sent, { "service.name": service }))).rejected,
      log: (content) =>
        ingestLogs(context(), { resourceLogs: [{ scopeLogs: [{ logRecords: [message(content)] }] }] }),
    };
  }
  return {
    stored,
    shop: sender("shop"),
    bank: sender("bank"),
    collector: sender("bank", null),
    text: async () => stringifyJson(await stored(traces)),
    async pass(ms) {
      fixture.now += ms;
      await settleSpans(fixture.context);
    },
  };
}

test("each item of a batch is held to the limit, and a trace records its key", async () => {
  const { shop, bank, stored } = await open();
  await bank.traces({ id: "theirs", sessionId: "s", scores: [{ id: "their score", name: "n", value: 1 }] });
  const before = await stored(scores);
  const sent = await shop.traces(
    { id: "theirs", scores: [{ name: "outcome", value: 0 }] },
    { agentId: "new" },
    { id: "ours" },
  );
  expect(sent).toMatchObject({ accepted: 1, duplicates: 0, rejected: [{ index: 0 }, { index: 1 }] });
  expect(sent.rejected[0].message).not.toContain("bank");

  const scored = await shop.scores(
    { traceId: "theirs" },
    { agentId: "bank", sessionId: "s" },
    { value: "x" },
    { id: "their score", traceId: "ours" },
  );
  expect(scored).toMatchObject({
    accepted: 0,
    duplicates: 0,
    rejected: [0, 1, 2, 3].map((index) => ({ index })),
  });
  expect(await stored(scores)).toEqual(before);
  expect(await stored(traces)).toMatchObject([
    { id: "theirs", success: true, keyId: "key of bank" },
    { id: "ours", keyId: "key of shop" },
  ]);
  expect(await stored(agents)).toHaveLength(2);
});

test("a score that waits counts only for a run that its sender reaches", async () => {
  const { shop, bank, stored } = await open();
  expect((await shop.scores({ traceId: "a" }, { traceId: "b" })).accepted).toBe(2);
  await bank.traces({ id: "a" });
  await shop.traces({ id: "b" });
  expect(await stored(traces)).toMatchObject([
    { id: "a", success: true },
    { id: "b", success: false },
  ]);
});

test("spans whose agent is known only later become a run if their sender reaches it", async () => {
  const { shop, stored, pass } = await open();
  expect(await shop.spans([tool(2, "find")], "gateway")).toEqual([]);
  await pass(MINUTE);
  expect(await stored(agents)).toEqual([]);
  expect(await shop.spans([root("bank")], "gateway")).toEqual([expect.stringContaining('"bank" is outside')]);
  await pass(MINUTE);
  expect(await stored(agents)).toEqual([]);

  expect(await shop.spans([root("shop")], "gateway")).toEqual([]);
  expect(await stored(traces)).toMatchObject([
    { agentId: "shop", keyId: "key of shop", steps: [{}, { name: "find" }] },
  ]);
});

test.each(["bank", "collector"])(
  "spans that the %s has sent cannot be claimed or added to",
  async (owner) => {
    const { shop, stored, text, pass, ...others } = await open();
    await others[owner].spans([tool(2, "secret")]);
    await others[owner].spans([tool(3, "secret", { "ratchet.run_id": "run" }, OTHER_TRACE)]);
    async function intrude() {
      expect(await shop.spans([root("shop")])).toHaveLength(1);
      expect(await shop.spans([tool(4, "planted", {}, OTHER_TRACE)])).toHaveLength(1);
      expect(
        await shop.spans([tool(5, "planted", { "ratchet.run_id": "run" }, { traceId: "d".repeat(32) })]),
      ).toHaveLength(1);
      expect((await shop.traces({ id: "run" }, { id: TRACE_ID })).rejected).toHaveLength(2);
      expect(await shop.log("planted")).toHaveLength(1);
    }
    await intrude();
    await others[owner].spans([root("bank")]);
    await others.bank.traces({ id: "run" });
    await intrude();
    await pass(2 * HOUR);
    expect(await stored(traces)).toMatchObject([
      { agentId: "bank" },
      { agentId: "bank", steps: [{ name: "secret" }] },
    ]);
    expect(await text()).not.toContain("planted");
  },
);

test("spans that were sent first neither enter a wider sender's run nor draw it to their agent", async () => {
  const { shop, collector, stored, text, pass } = await open();
  await shop.spans([tool(2, "planted", { "ratchet.agent_id": "shop" })]);
  await shop.spans([tool(3, "planted", { "ratchet.run_id": "run" }, OTHER_TRACE)]);
  await shop.spans([tool(4, "planted", {}, { traceId: "d".repeat(32) })]);
  await collector.spans([root("bank"), tool(5, "secret")]);
  await collector.traces({ id: "run" }, { id: "d".repeat(32) });
  for (const wait of [MINUTE, HOUR, HOUR]) await pass(wait);
  expect((await stored(traces)).map((run) => run.agentId)).toEqual(["bank", "bank", "bank"]);
  expect(await text()).not.toContain("planted");
  expect(await text()).toContain("secret");
});

test("logged content waits for a span of its own team", async () => {
  const { shop, bank, text } = await open();
  await bank.log("their words");
  await shop.log("our words");
  await shop.spans([root("shop"), chat]);
  expect(await text()).toContain("our words");
  expect(await text()).not.toContain("their words");
});

test("one team's model call does not take back another's as a repeat", async () => {
  const { shop, bank, stored } = await open();
  const call = { "gen_ai.operation.name": "chat", "gen_ai.usage.input_tokens": 3 };
  await bank.spans([span(7, 0, call, { at: START - 900, ...OTHER_TRACE })]);
  await shop.spans([span(2, 1, call, { at: START - 1000, ms: 500 })], "bank");
  expect(await stored(traces)).toMatchObject([{ agentId: "bank" }]);
});
