import { describe, expect, test } from "vitest";
import { problems, traces } from "@/db";
import { recordEval } from "@/lib/evaluate/record-eval";
import { resultSchema } from "@/lib/evaluate/result";
import { eraseRuns } from "@/lib/loop/erasure/erase";
import { feedbackInput } from "@/lib/observe/feedback/feedback";
import { listScores } from "@/lib/observe/scores/list-scores";
import { getSession } from "@/lib/observe/sessions/get-session";
import { listTraces } from "@/lib/observe/traces/list-traces";
import { MAX_TEXT } from "@/lib/observe/traces/payload";
import { outcomeInput } from "@/lib/observe/traces/trace-input";
import { setRedactionRules } from "@/lib/platform/redaction/stored-rules";
import { reportStarts } from "@/lib/release/rollouts/report-starts";
import { getDiagnosedTrace } from "@/lib/diagnose/diagnosis/get-diagnosed-trace";
import { AGENT, failed, ok, openFixture, START } from "@/test/fixture";
import { anyValue, keyValues, otlpRequest, span, spanId, TRACE_ID } from "@/test/otlp";
import { columnsHolding, filesHolding } from "@/test/stored-text";
import { addFeedback } from "./add-feedback";
import { ingestScores } from "./ingest-scores";
import { ingestTraces } from "./ingest-traces";
import { ingestLogs } from "./otlp/ingest-logs";
import { ingestSpans } from "./otlp/ingest-spans";
import { setOutcome } from "./set-outcome";

const [EMAIL, CARD] = ["zq7marker@example.com", 4111111111111111];
const MARKED = /zq7mark|411111111111/;
const RULES = { presets: ["keys", "cards", "emails"], patterns: [{ name: "order", pattern: "ORD-\\d{5}" }] };
const PAYLOAD = { [EMAIL]: [CARD], quoted: `{"to":"${EMAIL.replace("@", "\\u0040")}"}` };
const ROOT = { "gen_ai.operation.name": "invoke_agent" };
const CALL = {
  "gen_ai.operation.name": "chat",
  "gen_ai.input.messages": JSON.stringify([{ role: "user", content: EMAIL }]),
  "gen_ai.output.messages": JSON.stringify([{ role: "assistant", content: EMAIL }]),
  "gen_ai.usage.input_tokens": 7,
};

const traceId = (number) => TRACE_ID.slice(0, -1) + number;
/** Text that would be cut in the middle of the address. */
const cutAt = (limit) => `${" ".repeat(limit - 10)}${EMAIL}`;
const runs = (fixture) => fixture.db.read.select().from(traces).orderBy(traces.seq);

function logs(traceId, id, service) {
  const body = anyValue({ content: EMAIL });
  const logRecords = [{ eventName: "gen_ai.user.message", traceId, spanId: spanId(id), body }];
  const resource = { attributes: keyValues({ "service.name": service }) };
  return { resourceLogs: [{ resource, scopeLogs: [{ logRecords }] }] };
}

async function sendEveryWay(fixture, { names = {}, ids = {} } = {}) {
  const { context } = fixture;
  const spans = (...sent) => ingestSpans(context, otlpRequest(sent, { "service.name": AGENT }));
  const run = failed({
    ...{
      task: EMAIL,
      error: { message: `Timed out for ${EMAIL}` },
      input: cutAt(MAX_TEXT),
      context: PAYLOAD,
    },
    steps: [{ kind: "tool", name: "find", input: PAYLOAD, output: PAYLOAD, error: cutAt(8192), ...names }],
    scores: [{ name: "tone", value: 1, comment: EMAIL }],
    ...ids,
  });
  await fixture.startRollout();
  const start = {
    id: "open",
    configVersion: 2,
    startedAt: START,
    ageMs: 0,
    task: EMAIL,
    sessionId: null,
    ...ids,
  };
  await reportStarts(context, AGENT, { runs: [start] });
  await setOutcome(context, "sent", { success: false, reason: `Early, ${EMAIL}` });
  await ingestTraces(context, [{ ...run, id: "sent" }]);
  const outcome = {
    success: false,
    reason: EMAIL,
    at: new Date(START).toISOString(),
    actor: "a",
    reportedSuccess: true,
  };
  await ingestTraces(context, [{ ...run, outcome }], { history: true });
  await setOutcome(context, "sent", outcomeInput.parse({ success: false, reason: cutAt(8192) }));
  await ingestScores(context, [
    { traceId: "sent", name: "tone", value: 0, comment: cutAt(8192) },
    { agentId: AGENT, sessionId: "later", name: "tone", value: 0, comment: EMAIL, ...ids },
  ]);
  const notes = { strengths: [EMAIL], corrections: [EMAIL], suggestions: [EMAIL] };
  await addFeedback(context, true, feedbackInput.parse({ traceId: "sent", outcome: "partial", ...notes }));

  const evaluation = {
    "gen_ai.evaluation.name": "tone",
    "gen_ai.evaluation.score.value": 1,
    "gen_ai.evaluation.explanation": EMAIL,
  };
  const events = [{ name: "gen_ai.evaluation.result", attributes: keyValues(evaluation) }];
  const status = { code: 2, message: cutAt(8000) };
  await spans(span(1, 0, { ...ROOT, ...ids }, { status, events, ...names }), span(2, 1, CALL));
  await spans(span(2, 1, { ...CALL, metadata: JSON.stringify(ids) }, { traceId: traceId(1) }));
  await spans(span(2, 1, { ...CALL, "ratchet.run_id": "sent" }, { traceId: traceId(2) }));
  await ingestSpans(context, otlpRequest([span(1, 0, CALL, { traceId: traceId(3), at: START - 9000 })]), {
    agentId: AGENT,
  });
  await ingestLogs(context, logs(TRACE_ID, 2, AGENT));
  await ingestLogs(context, logs(traceId(4), 2, AGENT));
  await fixture.wait();
}

const PERSONAL = { names: { name: `GET /${EMAIL}` }, ids: { sessionId: `chat:${EMAIL}`, userId: EMAIL } };

test("by default, everything is stored as it was sent", async () => {
  const fixture = await openFixture();
  await sendEveryWay(fixture, PERSONAL);
  expect(await columnsHolding(fixture, MARKED)).toEqual(
    expect.arrayContaining([
      ...[
        "feedback.notes",
        "guard_records.record",
        "problems.example",
        "scores.comment",
        "scores.session_id",
      ],
      ...["span_traces.reported", "spans.span", "traces.outcome", "traces.user_id", "waiting_content.events"],
    ]),
  );
});

describe("redaction", () => {
  async function redacting(rules = RULES) {
    const fixture = await openFixture();
    await setRedactionRules(fixture.context, rules);
    return fixture;
  }

  test("covers every way in, before text is cut", async () => {
    const fixture = await redacting();
    await sendEveryWay(fixture, PERSONAL);
    const trajectory = [{ type: "tool_call", name: "find", output: PAYLOAD }];
    const result = { id: "a", output: cutAt(MAX_TEXT), trajectory, score: { pass: true, reasoning: EMAIL } };
    await recordEval(fixture.context, { suite: "s", results: [resultSchema.parse(result)] });
    expect(await columnsHolding(fixture, MARKED)).toEqual([]);
    expect(filesHolding(fixture, MARKED)).toEqual([]);
    expect(await columnsHolding(fixture, /redacted_email/)).toContain("waiting_content.events");
    expect(await runs(fixture)).toHaveLength(4);
  });

  test("ids are found and erased by their plain values, also after it is turned off", async () => {
    const fixture = await redacting();
    const [db, { sessionId, userId }] = [fixture.db.read, PERSONAL.ids];
    await sendEveryWay(fixture, PERSONAL);
    await setRedactionRules(fixture.context, { presets: [], patterns: [] });
    expect((await getSession(db, sessionId, { limit: 10 })).turns).toHaveLength(2);
    expect((await listScores(db, { sessionId, limit: 10 })).items).toHaveLength(1);
    await fixture.ingest(ok(PERSONAL.ids));
    expect((await listTraces(db, { sessionId, limit: 10 })).items).toHaveLength(3);
    expect((await listTraces(db, { userId, limit: 10 })).items).toHaveLength(4);
    expect((await eraseRuns(fixture.context, { userId })).runs).toBe(4);
    expect(await columnsHolding(fixture, /"userId":"redacted/)).toEqual([]);
  });

  test("the checks find what they find without it", async () => {
    const properties = {
      to: { type: "string", format: "email" },
      card: { type: "integer" },
      count: { type: "integer" },
    };
    const run = (id, input, output) =>
      ok({
        ...{ id, input: `I am ${EMAIL}, and pay by 4111 1111 1111 1111.`, output },
        context: { toolSchemas: { order: { type: "object", properties } } },
        steps: [{ kind: "tool", name: "order", input, output: { order: "ORD-12345" } }],
      });
    for (const fixture of [await openFixture(), await redacting()]) {
      await fixture.ingest(
        run("good", { to: EMAIL, card: CARD }, "ORD-12345 is paid by the card ending in 1111."),
        run("invented", { to: EMAIL }, "Your order is ORD-54321."),
        run("faulty", { to: "nobody", count: EMAIL }, "Your order is ORD-12345."),
      );
      await fixture.wait();
      const found = async (id) =>
        (await getDiagnosedTrace(fixture.db.read, id)).findings.map(({ type }) => type).sort();
      expect(await found("good")).toEqual([]);
      expect(await found("invented")).toContain("hallucinated_content");
      expect(await found("faulty")).toEqual(["schema_violation", "type_mismatch"]);
    }
  });

  test("errors that differ in a mark are one problem", async () => {
    const fixture = await redacting();
    await fixture.ingest(
      ["mia", "omar"].map((name) => failed({ error: `No account for ${name}@example.com` })),
    );
    await fixture.wait();
    expect(await fixture.db.read.select().from(problems)).toHaveLength(1);
  });
});

describe("an agent that stores no content", () => {
  const settings = { storeContent: false };
  const figures = async (fixture) =>
    (await runs(fixture)).map((run) => [
      run.success,
      run.failureClass,
      run.durationMs,
      run.inputTokens,
      run.steps?.length,
    ]);

  test("keeps none by any way in, and the same figures", async () => {
    const [fixture, usual] = [await openFixture({ settings }), await openFixture()];
    await sendEveryWay(fixture);
    await sendEveryWay(usual);
    expect(await columnsHolding(fixture, MARKED)).toEqual([]);
    expect(await figures(fixture)).toEqual(await figures(usual));
  });

  test("keeps a failure's class through a later outcome", async () => {
    const fixture = await openFixture({ settings });
    const errors = ["HTTP 503", "Unknown tool", "Hand-off failed", "HTTP 429", "Odd"];
    await fixture.ingest(errors.map((error) => failed({ id: error, error })));
    for (const id of errors) await setOutcome(fixture.context, id, { success: false });
    const classes = (await runs(fixture)).map((run) => run.failureClass);
    expect(classes).toEqual(["dependency", "routing", "collaboration", "governance", "other"]);
  });

  test("loses the content of spans and logs that did not name it, once their run does", async () => {
    const fixture = await openFixture({ settings });
    await ingestSpans(fixture.context, otlpRequest([span(2, 1, CALL)]));
    await ingestSpans(
      fixture.context,
      otlpRequest([span(2, 1, { ...CALL, "ratchet.run_id": "late" }, { traceId: traceId(1) })]),
    );
    await ingestLogs(fixture.context, logs(TRACE_ID, 3, "shop"));
    expect(await columnsHolding(fixture, MARKED)).toEqual(["spans.span", "waiting_content.events"]);
    await ingestSpans(fixture.context, otlpRequest([span(1, 0, { ...ROOT, "gen_ai.agent.name": AGENT })]));
    await ingestLogs(fixture.context, logs(TRACE_ID, 2, "shop"));
    await fixture.ingest(ok({ id: "late" }), ok({ agentId: "other", input: "Kept" }));
    expect(await columnsHolding(fixture, MARKED)).toEqual([]);
    expect((await runs(fixture)).map((run) => run.input ?? run.inputTokens)).toEqual([7, 7, "Kept"]);
  });
});
