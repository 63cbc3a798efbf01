import { expect, test } from "vitest";
import { setOutcome } from "@/lib/intake/set-outcome";
import { getTrace } from "@/lib/observe/traces/get-trace";
import { DAY } from "@/lib/platform/core/time";
import { keyValues, otlpRequest, span, spanId, TRACE_ID } from "@/test/otlp";
import { openScores } from "@/test/scores";
import { ingestLogs } from "./ingest-logs";
import { ingestSpans } from "./ingest-spans";
import { settleSpans } from "./settle-spans";

const EVENT = "gen_ai.evaluation.result";
const agent = (name) => ({ "gen_ai.operation.name": "invoke_agent", "gen_ai.agent.name": name });
const LLM = { "gen_ai.operation.name": "chat" };
const further = (id) => `${TRACE_ID}-${spanId(id)}`;

function attributesOf({ name = "good", value, label, ...others }) {
  const all = {
    "gen_ai.evaluation.name": name,
    "gen_ai.evaluation.score.value": value,
    "gen_ai.evaluation.score.label": label,
    ...others,
  };
  return keyValues(Object.fromEntries(Object.entries(all).filter(([, given]) => given !== undefined)));
}

const record = (id, result, fields = {}) => ({
  ...{ eventName: EVENT, traceId: TRACE_ID, spanId: spanId(id), timeUnixNano: "1772452800000000000" },
  attributes: attributesOf(result),
  ...fields,
});

async function open() {
  const fixture = await openScores();
  return Object.assign(fixture, {
    send: (...spans) => ingestSpans(fixture.context, otlpRequest(spans)),
    log: (...logRecords) => ingestLogs(fixture.context, { resourceLogs: [{ scopeLogs: [{ logRecords }] }] }),
    async wait(ms) {
      fixture.now += ms;
      await settleSpans(fixture.context);
    },
  });
}

test("a value, or else a label, is the score; an error is none; and other records are dropped", async () => {
  const fixture = await open();
  await fixture.send(span(1, 0, agent("a")));
  const records = [
    record(1, { name: "value", value: 0.25, label: "pass", "gen_ai.evaluation.explanation": "Vague" }),
    record(1, { name: "zero", value: 0, label: "pass" }),
    record(1, { name: "passed", label: "PASS" }),
    record(1, { name: "failed", label: "not_relevant" }),
    record(1, { name: "older", value: 4, "event.name": EVENT }, { eventName: undefined }),
    record(1, { name: "broken", value: 1, "error.type": "timeout" }),
    record(1, { name: "in an eval", value: 1, "ratchet.eval": true }),
    record(1, { value: 1 }, { eventName: "something.else" }),
    { body: { stringValue: "Started" } },
    record(1, { label: "somewhat" }),
    record(1, { value: 1 }, { traceId: "" }),
    record(1, { name: "review", value: 1 }),
  ];
  await fixture.log(...records);
  expect(await fixture.log(...records)).toEqual(
    ["score.label", "no traceId", "operator"].map((text) => expect.stringContaining(text)),
  );
  expect(await fixture.values(TRACE_ID)).toEqual({ value: 0.25, zero: 0, passed: 1, failed: 0, older: 4 });
  expect(await fixture.list()).toHaveLength(5);
  expect(await fixture.list({ name: "value" })).toMatchObject([
    { traceId: TRACE_ID, agentId: "a", source: "opentelemetry", rank: "machine", comment: "Vague" },
  ]);
});

test("a span's event counts once, also when it is logged too", async () => {
  const fixture = await open();
  const { timeUnixNano, attributes } = record(2, { value: 1 });
  const spans = [
    span(2, 1, LLM, { events: [{ name: EVENT, timeUnixNano, attributes }] }),
    span(1, 0, agent("a")),
  ];
  for (const one of [...spans, ...spans]) await fixture.send(one);
  await fixture.log(record(2, { value: 1 }));
  expect([await fixture.values(TRACE_ID), (await fixture.list()).length]).toEqual([{ good: 1 }, 1]);
});

test.each([0, 1, 2, 3])(
  "a result goes to the run that holds its span, when it comes at step %i",
  async (place) => {
    const fixture = await open();
    const steps = [
      () => fixture.send(span(1, 0), span(2, 1, agent("a"))),
      () => fixture.send(span(3, 1, agent("b")), span(4, 3, LLM)),
      () => fixture.wait(2 * DAY),
    ];
    for (const step of steps.toSpliced(place, 0, () => fixture.log(record(4, { value: 1 })))) {
      await step();
      expect(await fixture.values(TRACE_ID)).toEqual({});
    }
    expect(await fixture.values(further(3))).toEqual({ good: 1 });
  },
);

test("a result on a span around the only run is that run's, until there is a second", async () => {
  const fixture = await open();
  await fixture.log(record(1, { name: "outcome", label: "fail" }));
  await fixture.send(span(1, 0), span(2, 1, agent("a")));
  expect(await getTrace(fixture.db.read, TRACE_ID)).toMatchObject({ success: false });
  await fixture.send(span(3, 1, agent("b")));
  expect(await getTrace(fixture.db.read, TRACE_ID)).toMatchObject({ success: true, outcome: null });
  expect(await fixture.values(TRACE_ID)).toEqual({});
});

test("scores follow runs that turn out to be parts of another", async () => {
  const fixture = await open();
  await fixture.send(span(2, 1, agent("a")), span(3, 1, agent("b")), span(4, 3, LLM));
  await fixture.wait(10_000);
  await fixture.log(record(4, { name: "span", value: 1 }));
  await fixture.score(
    { traceId: further(3), name: "part", value: 2 },
    { traceId: TRACE_ID, name: "first", value: 3 },
  );
  expect(await fixture.values(further(3))).toEqual({ span: 1, part: 2 });

  await fixture.send(span(1, 0, agent("whole")));
  expect([await fixture.values(TRACE_ID), await fixture.values(further(3))]).toEqual([
    { span: 1, part: 2, first: 3 },
    {},
  ]);
  expect(await fixture.list({ agentId: "whole" })).toHaveLength(3);
});

test("an outcome that came first outlasts later spans, and a session's score finds a run that learns its session", async () => {
  const fixture = await open();
  await setOutcome(fixture.context, TRACE_ID, { success: false });
  await fixture.score({ agentId: "a", sessionId: "s", name: "stars", value: 2 });
  await fixture.send(span(1, 0, agent("a")));
  await fixture.send(span(2, 1, { ...LLM, "gen_ai.conversation.id": "s" }));
  expect(await getTrace(fixture.db.read, TRACE_ID)).toMatchObject({
    success: false,
    outcome: { reportedSuccess: true },
  });
  expect(await fixture.values(TRACE_ID)).toEqual({ outcome: 0, stars: 2 });
});
