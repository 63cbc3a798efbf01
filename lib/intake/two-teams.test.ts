import { expect, test } from "vitest";
import { cases, diagnoses, feedback, incidents, patches, scores, spans, traces } from "@/db";
import { openIncident } from "@/lib/diagnose/incidents/open-incident";
import { replaceSuite } from "@/lib/evaluate/edit-suite";
import { eraseRuns, eraseTrace } from "@/lib/loop/erasure/erase";
import { pruneHistory } from "@/lib/loop/prune-history";
import { stringifyJson } from "@/lib/platform/core/json";
import { DAY, toIso } from "@/lib/platform/core/time";
import { AGENT, openFixture, START } from "@/test/fixture";
import { anyValue, keyValues, otlpRequest, span, spanId, TRACE_ID } from "@/test/otlp";
import { addFeedback } from "./add-feedback";
import { ingestTraces } from "./ingest-traces";
import { ingestLogs } from "./otlp/ingest-logs";
import { ingestSpans } from "./otlp/ingest-spans";

const root = (agentId) =>
  span(1, 0, { "gen_ai.operation.name": "invoke_agent", "gen_ai.agent.name": agentId });
const run = (agentId, fields = {}) => ({ agentId, success: true, durationMs: 5, ...fields });

async function open(options = {}) {
  const fixture = await openFixture(options);
  const as = (agentId) => ({ ...fixture.context, scope: [agentId] });
  const stored = (table) => fixture.db.read.select().from(table);
  return { fixture, as, stored, text: async (table) => stringifyJson(await stored(table)) };
}

test("another team's session of the same id is no support for a reply", async () => {
  const { fixture, stored } = await open();
  const [earlier, later] = [{ startedAt: toIso(START - 2000) }, { startedAt: toIso(START - 1000) }];
  const told = { ...earlier, input: "My order is ORD-73914." };
  const steps = [{ kind: "tool", name: "refund", input: {}, output: "Done" }];
  const asked = { ...later, input: "Refund it.", output: "I refunded order ORD-73914.", steps };
  const send = (keyId, ...runs) => ingestTraces({ ...fixture.context, keyId }, runs);
  await send("theirs", run("bank", { ...told, sessionId: "1" }));
  await send("our old one", run(AGENT, { ...told, sessionId: "2" }));
  await send(
    "ours",
    run("triage", { ...told, sessionId: "3" }),
    run(AGENT, { ...asked, sessionId: "3", id: "handed on" }),
    run(AGENT, { ...asked, sessionId: "1", id: "invented" }),
    run(AGENT, { ...asked, sessionId: "2", id: "told" }),
  );
  await fixture.wait();
  const suspected = (await stored(diagnoses)).filter((row) => /hallucinated/.test(stringifyJson(row)));
  expect(suspected.map((row) => row.traceId)).toEqual(["invented"]);
});

test("a patch or an incident takes no text from another agent's run that it cites", async () => {
  const { fixture, text } = await open();
  await fixture.ingest(run("bank", { id: "theirs", success: false, error: "Overdrawn by Mallory" }));
  const traceIds = ["theirs"];
  await fixture.propose(undefined, { traceIds });
  await openIncident(fixture.context, { agentId: AGENT, title: "Down", summary: "It is.", traceIds });
  expect((await text(patches)) + (await text(incidents))).not.toMatch(/overdrawn/i);
});

test("an erasure leaves another team's waiting spans that only mention its agent", async () => {
  const { as, stored } = await open();
  const call = span(2, 1, { "gen_ai.operation.name": "chat", "gen_ai.agent.name": AGENT, "user.id": "7" });
  await ingestSpans(as("bank"), otlpRequest([call], { "service.name": "bank" }));
  await eraseRuns(as(AGENT), { userId: "7" });
  expect(await stored(spans)).toHaveLength(1);
  await eraseRuns(as("bank"), { userId: "7" });
  expect(await stored(spans)).toEqual([]);
});

test("an agent that stores no content strips nothing of a team that only mentions it", async () => {
  const { as, text } = await open({ settings: { storeContent: false } });
  const named = { "gen_ai.agent.name": AGENT };
  const log = {
    ...{ eventName: "gen_ai.user.message", traceId: TRACE_ID, spanId: spanId(2) },
    ...{ attributes: keyValues(named), body: anyValue({ content: "Logged words" }) },
  };
  await ingestLogs(as("bank"), { resourceLogs: [{ scopeLogs: [{ logRecords: [log] }] }] });
  const call = span(2, 1, { "gen_ai.operation.name": "chat", ...named });
  await ingestSpans(as("bank"), otlpRequest([root("bank"), call], { "service.name": "bank" }));
  expect(await text(traces)).toContain("Logged words");
});

test("a run cannot take an id under another team's trace, whose spans its erasure would delete", async () => {
  const { as } = await open();
  await ingestSpans(as("bank"), otlpRequest([span(2, 1)], { "service.name": "bank" }));
  const ids = [`${TRACE_ID}-incomplete`, `${TRACE_ID}-${spanId(9)}`];
  const sent = ids.map((id) => run(AGENT, { id }));
  expect((await ingestTraces(as(AGENT), sent)).rejected).toHaveLength(2);
  expect((await ingestTraces(as("bank"), [run("bank", { id: ids[1] })])).accepted).toBe(1);
});

test("a late span of an erased run leaves no score behind", async () => {
  const { fixture, stored } = await open();
  await fixture.ingest(run(AGENT, { id: "gone" }));
  await eraseTrace(fixture.context, "gone");
  const attributes = keyValues({
    "gen_ai.evaluation.name": "tone",
    "gen_ai.evaluation.score.value": 1,
    "gen_ai.evaluation.explanation": "Mallory was polite.",
  });
  const events = [{ name: "gen_ai.evaluation.result", attributes }];
  const late = (runId) => otlpRequest([span(2, 1, { "ratchet.run_id": runId }, { events })]);
  await ingestSpans(fixture.context, late("gone"));
  expect(await stored(scores)).toEqual([]);
  await ingestSpans(fixture.context, late("coming"));
  expect(await stored(scores)).toHaveLength(1);
});

test("old feedback with no run goes alone, without the cases or spans of that id", async () => {
  const { fixture, as, stored } = await open();
  await replaceSuite(as("bank"), "theirs", [{ id: "old", input: "Hi", metadata: { traceId: "old" } }]);
  await ingestSpans(as("bank"), otlpRequest([span(2, 1)], { "service.name": "bank" }));
  const notes = { strengths: [], corrections: ["Wrong"], suggestions: [] };
  for (const traceId of ["old", TRACE_ID])
    await addFeedback(as(AGENT), false, {
      ...{ traceId, agentId: AGENT, at: START - 9 * DAY, outcome: "failed" },
      ...notes,
    });
  while (await pruneHistory(fixture.context, 7));
  expect(await stored(feedback)).toEqual([]);
  expect(await stored(cases)).toHaveLength(1);
  expect(await stored(spans)).toHaveLength(1);
});
