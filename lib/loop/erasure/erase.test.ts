import { describe, expect, onTestFinished, test } from "vitest";
import { agents, erasures } from "@/db";
import { registerConfig } from "@/lib/agents/configs/register-config";
import { rankedProblems } from "@/lib/diagnose/diagnosis/ranked-problems";
import { openIncident } from "@/lib/diagnose/incidents/open-incident";
import { judgeInput } from "@/lib/diagnose/judges/judge";
import { addProblemCases } from "@/lib/evaluate/add-problem-cases";
import { addCaseFromTrace, replaceSuite } from "@/lib/evaluate/edit-suite";
import { recordEval } from "@/lib/evaluate/record-eval";
import { resultSchema } from "@/lib/evaluate/result";
import { casesOf } from "@/lib/evaluate/suites";
import { addFeedback } from "@/lib/intake/add-feedback";
import { importFile } from "@/lib/intake/files/import-file";
import { ingestScores } from "@/lib/intake/ingest-scores";
import { ingestTraces } from "@/lib/intake/ingest-traces";
import { ingestLogs } from "@/lib/intake/otlp/ingest-logs";
import { ingestSpans } from "@/lib/intake/otlp/ingest-spans";
import { settleSpans } from "@/lib/intake/otlp/settle-spans";
import { setOutcome } from "@/lib/intake/set-outcome";
import { diagnoseNext } from "@/lib/loop/diagnose-next";
import { addJudge } from "@/lib/loop/judges/edit-judges";
import { judgeLiveRuns } from "@/lib/loop/judges/judge-live-runs";
import { pruneHistory } from "@/lib/loop/prune-history";
import { pruneOldest } from "@/lib/loop/prune-oldest";
import { runNextJob } from "@/lib/loop/run-jobs";
import { feedbackInput } from "@/lib/observe/feedback/feedback";
import { scoredMetrics } from "@/lib/observe/metrics/scored-metrics";
import { getTrace } from "@/lib/observe/traces/get-trace";
import { listTraces } from "@/lib/observe/traces/list-traces";
import { DAY, MINUTE, toIso } from "@/lib/platform/core/time";
import { verifyChain } from "@/lib/platform/events/chain";
import { quote } from "@/lib/platform/events/quotes";
import { modelSettings } from "@/lib/platform/models/settings";
import { requestSuggestion } from "@/lib/propose/suggestions/request-suggestion";
import { setIntegration } from "@/lib/release/integrations";
import { approvePatch } from "@/lib/release/rollouts/approve-patch";
import { reportStarts } from "@/lib/release/rollouts/report-starts";
import { AGENT, CONFIG, failed, ok, openFixture, START, times } from "@/test/fixture";
import { startModel, suggestion } from "@/test/model";
import { anyValue, otlpRequest, span, spanId } from "@/test/otlp";
import { columnsHolding, dumpTables, filesHolding } from "@/test/stored-text";
import { eraseAgent, eraseRuns, eraseTrace, resumeErasures } from "./erase";

// Letters only, so that an error's signature keeps it.
const MARK = "zanzibar";
const MARKED = /zanzibar/i;
const USER = `${MARK}@example.com`;
const SESSION = `${MARK} chat`;
const TASK = `refund "${MARK}"`;
const WHOLE = { from: START - DAY, to: START + DAY };

const personal = (fields = {}) =>
  ok({
    ...{ userId: USER, task: TASK, input: `I am ${MARK}`, output: `Dear ${MARK}`, context: { [MARK]: MARK } },
    steps: [
      { kind: "llm", name: "reply", model: "large", durationMs: 5, input: MARK, output: MARK },
      { kind: "tool", name: "find", durationMs: 5, input: { name: MARK }, output: `Error: no ${MARK}` },
    ],
    ...fields,
  });
const broken = (fields = {}) => personal({ success: false, error: `No account for ${MARK}`, ...fields });

const traceIdOf = (digit) => digit.repeat(32);
const inTrace = (digit, id, parent, attributes) =>
  span(id, parent, { "ratchet.agent_id": AGENT, ...attributes }, { traceId: traceIdOf(digit) });
const chat = { "gen_ai.operation.name": "chat", "input.value": MARK, "output.value": MARK };
const root = { "gen_ai.operation.name": "invoke_agent", "user.id": USER, "input.value": MARK };
const logged = (digit, id) => ({
  resourceLogs: [
    {
      scopeLogs: [
        {
          logRecords: [
            {
              ...{ eventName: "gen_ai.user.message", traceId: traceIdOf(digit), spanId: spanId(id) },
              body: anyValue({ content: MARK }),
            },
          ],
        },
      ],
    },
  ],
});

const diagnose = async (fixture) => {
  while (await diagnoseNext(fixture.context));
};
const problemsOf = async (fixture) =>
  rankedProblems(fixture.db.read, await fixture.agent(), WHOLE, fixture.now);
const metricsOf = async (fixture, range = WHOLE) =>
  scoredMetrics(fixture.db.read, await fixture.agent(), range);
const idsOf = async (fixture, query = {}) =>
  (await listTraces(fixture.db.read, { limit: 1000, ...query })).items.map(({ id }) => id);
const giveFeedback = (fixture, traceId) =>
  addFeedback(
    fixture.context,
    true,
    feedbackInput.parse({ agentId: AGENT, traceId, outcome: "failed", corrections: [`Ask ${MARK} first`] }),
  );

/** One user's runs, by every way in. Sending them again is what a sender's retry would do. */
async function sendByEveryWay(fixture) {
  const startedAt = toIso(START - MINUTE);
  const stranger = {
    kind: "tool",
    name: `call ${MARK}`,
    durationMs: 1,
    error: MARK,
    id: MARK,
    model: `ask ${MARK}`,
  };
  await fixture.ingest(
    broken({
      id: "api",
      startedAt,
      sessionId: SESSION,
      scores: [{ name: "stars", value: 1, comment: MARK }],
    }),
    personal({ id: "odd", startedAt, steps: [stranger, { ...stranger, kind: "llm" }] }),
    personal({ id: "wrapped", startedAt, userId: null }),
  );
  await setOutcome(fixture.context, "odd", { success: false, reason: `Upset ${MARK}`, source: MARK }).catch(
    () => {},
  );
  await ingestScores(fixture.context, [
    { id: `s-${MARK}`, agentId: AGENT, sessionId: SESSION, name: "stars", value: 2, comment: MARK },
    { traceId: traceIdOf("c"), name: "stars", value: 2, comment: MARK },
  ]);
  for (const id of ["api", "odd"]) await giveFeedback(fixture, id);
  await ingestSpans(
    fixture.context,
    otlpRequest([
      ...[inTrace("a", 1, 0, root), inTrace("a", 2, 1, chat)],
      inTrace("b", 1, 0, { ...chat, "ratchet.run_id": "wrapped", "user.id": USER }),
      // Neither the first's root nor the second's own trace ever comes.
      inTrace("c", 2, 1, { ...chat, "user.id": USER }),
      inTrace("d", 1, 0, { ...chat, "ratchet.run_id": "lost", "enduser.id": USER }),
    ]),
  );
  for (const digit of ["a", "b", "c"]) await ingestLogs(fixture.context, logged(digit, 9));
  const csv = `agent,success,durationMs,startedAt,user_id,input\n${AGENT},true,5,${startedAt},${USER},${MARK}\n`;
  await importFile(fixture.context, new Blob([csv]).stream(), {});
}

/** Lets every stage take something from the user's runs, and ends with a rollout running. */
async function runTheLoop() {
  const settings = { hexagram: { propose: false }, model: { editablePaths: ["/prompt"] } };
  const fixture = await openFixture({ settings });
  const answer = {
    edits: [{ path: "/prompt", find: "brief", replace: "exact" }],
    rationale: `It lost ${MARK}.`,
  };
  const model = await startModel(() => suggestion(answer));
  onTestFinished(model.close);
  const access = { provider: "openai-compatible", model: "stand-in", baseUrl: model.baseUrl };
  await setIntegration(fixture.context, "model", modelSettings.parse(access));
  const judge = {
    name: "polite",
    definition: { kind: "contains", text: "Please" },
    enabled: true,
    counts: false,
  };
  await addJudge(fixture.context, AGENT, judgeInput.parse({ ...judge, sampleRate: 1 }));

  const mix = (count, own, configVersion = 1) =>
    times(count, (index) =>
      index % 3 === 0
        ? own({ configVersion })
        : ok({ configVersion, task: "answer", success: index % 12 !== 1 }),
    );
  await fixture.ingest(mix(240, personal));
  await fixture.ingest(mix(60, broken));
  await sendByEveryWay(fixture);
  await diagnose(fixture);
  await judgeLiveRuns(fixture.context, () => fixture.now);

  const problems = await problemsOf(fixture);
  const { key, title } = problems.find((problem) => problem.title.startsWith("No account"));
  await openIncident(fixture.context, {
    agentId: AGENT,
    problemKey: key,
    title: `Look into ${quote("problem", title)}`,
    summary: "Odd",
  });
  const { suite } = await addProblemCases(fixture.context, AGENT, key);
  await addCaseFromTrace(fixture.context, "by hand", { traceId: "odd" });
  const results = (await casesOf(fixture.db.read, suite)).map(({ id, input, metadata }) =>
    resultSchema.parse({ id, input, metadata, output: MARK, score: { pass: false, reasoning: MARK } }),
  );
  await recordEval(fixture.context, { suite, agentId: AGENT, results });
  for (const subject of [key, problems.find(({ kind }) => kind === "feedback").key]) {
    await requestSuggestion(fixture.context, AGENT, subject);
    await runNextJob(fixture.context);
  }

  const arms = (count, candidate, version) => {
    const [control, trial] = [mix(count, personal), mix(count, candidate, version)];
    return control.flatMap((run, index) => [run, trial[index]]);
  };
  const harmful = await fixture.propose({ prompt: "Be curt." }, { problemKey: key });
  await approvePatch(fixture.context, harmful.id, 0.5);
  await fixture.ingest(arms(90, broken, 2));
  expect((await fixture.patch(harmful)).rollout.reason).toMatch(MARKED);
  const running = await fixture.propose({ prompt: "Be kind." }, { problemKey: key });
  await approvePatch(fixture.context, running.id, 0.5);
  await fixture.ingest(arms(9, (fields) => personal({ ...fields, sessionId: SESSION }), 3));
  const start = {
    id: "slow",
    configVersion: 3,
    startedAt: fixture.now,
    ageMs: 0,
    sessionId: SESSION,
    task: TASK,
  };
  await reportStarts(fixture.context, AGENT, { runs: [start] });
  await diagnose(fixture);
  return Object.assign(fixture, { running });
}

async function expectNoTrace(fixture) {
  expect(await columnsHolding(fixture, MARKED)).toEqual([]);
  if (!fixture.url) expect(filesHolding(fixture, MARKED)).toEqual([]);
  expect(await verifyChain(await fixture.events())).toMatchObject({ fault: null });
}

describe("after the whole loop has worked on a user's runs", () => {
  test("erasing them leaves their text nowhere, their counts as they were, and the rollout running", async () => {
    const fixture = await runTheLoop();
    const tables = (await columnsHolding(fixture, MARKED)).map((column) => column.split(".")[0]);
    expect([...new Set(tables)]).toEqual([
      ...["cases", "counters", "diagnoses", "eval_results", "feedback", "guard_records", "incidents", "jobs"],
      ...[
        "monitors",
        "patches",
        "problems",
        "rollbacks",
        "rollouts",
        "scores",
        "span_traces",
        "spans",
        "traces",
      ],
      "waiting_content",
    ]);
    const counts = async () => ({
      metrics: await metricsOf(fixture),
      problems: (await problemsOf(fixture)).flatMap(({ runs }) => runs ?? []).sort(),
      arms: (({ candidate, control }) => [candidate, control])(
        (await fixture.patch(fixture.running)).rollout.assessment,
      ),
    });
    const [before, all, own] = [await counts(), await idsOf(fixture), await idsOf(fixture, { userId: USER })];

    expect(await eraseRuns(fixture.context, { userId: USER })).toMatchObject({
      runs: own.length,
      done: true,
    });
    await expectNoTrace(fixture);
    expect(await idsOf(fixture)).toEqual(all.filter((id) => !own.includes(id)));
    expect(await fixture.events("runs.erased")).toMatchObject([
      { agentId: AGENT, data: { runs: own.length } },
    ]);

    await sendByEveryWay(fixture);
    await diagnose(fixture);
    await settleSpans({ ...fixture.context, now: fixture.now + DAY });
    await expectNoTrace(fixture);
    expect(await counts()).toEqual(before);

    await fixture.ingest(times(200, () => [ok({ configVersion: 1 }), failed({ configVersion: 3 })]).flat());
    expect(await fixture.patch(fixture.running)).toMatchObject({ status: "rolled_back" });
  });

  test("deleting the agent leaves only its events", async () => {
    const fixture = await runTheLoop();
    await fixture.ingest(ok({ agentId: "other", id: "kept" }));
    expect(await eraseAgent(fixture.context, AGENT)).toMatchObject({ done: true });
    await expectNoTrace(fixture);
    const holders = await columnsHolding(fixture, new RegExp(`\\b${AGENT}\\b`));
    expect(holders.filter((column) => !column.startsWith("events."))).toEqual([]);
    expect(await fixture.db.read.select({ id: agents.id }).from(agents)).toEqual([{ id: "other" }]);
    expect(await idsOf(fixture)).toEqual(["kept"]);
  });
});

test("a problem that other runs share keeps its count, and takes its title from them", async () => {
  const fixture = await openFixture();
  const mail = (id, to) => failed({ id, error: `Cannot mail ${to}@example.com` });
  await fixture.ingest(mail("first", "other"));
  await fixture.ingest(times(6, (index) => ({ ...mail(`t${index}`, MARK), sessionId: "s" })));
  await diagnose(fixture);
  const patch = await fixture.propose();
  await eraseRuns(fixture.context, { sessionId: "s" });
  await expectNoTrace(fixture);
  const title = "Cannot mail other@example.com";
  expect(await problemsOf(fixture)).toMatchObject([{ title, runs: 7, traceIds: ["first"] }]);
  expect((await fixture.patch(patch)).evidence).toMatchObject({ aim: { title }, traceIds: ["first"] });
});

test("a failure that recurs is the same problem again, for the patch that aims at it too", async () => {
  const fixture = await openFixture();
  await fixture.ingest(failed({ id: "a", error: `Lost ${MARK}` }));
  await diagnose(fixture);
  const patch = await fixture.propose();
  await eraseTrace(fixture.context, "a");
  await expectNoTrace(fixture);
  await fixture.ingest(failed({ id: "b", error: `Lost ${MARK}` }));
  await diagnose(fixture);
  expect(await problemsOf(fixture)).toMatchObject([{ key: patch.evidence.aim.key, runs: 2 }]);
  expect((await fixture.patch(patch)).evidence.aim).toEqual(patch.evidence.aim);
});

test("the text of a run that was revised, or is being diagnosed, goes too", async () => {
  const fixture = await openFixture();
  await fixture.ingest(ok({ id: "revised" }));
  for (const success of [false, true]) {
    await setOutcome(fixture.context, "revised", { success, reason: `Upset ${MARK}` });
    await diagnose(fixture);
  }
  await eraseTrace(fixture.context, "revised");
  await fixture.ingest(broken({ id: "racing" }));
  let writes = 0;
  const write = async (work) => {
    // The first notes the attempt, before the run is read.
    if (++writes === 2) await eraseTrace(fixture.context, "racing");
    return fixture.db.write(work);
  };
  await diagnoseNext({ ...fixture.context, db: { ...fixture.db, write } });
  await expectNoTrace(fixture);
});

test("a keep does not wait for the checks of an erased run", async () => {
  const fixture = await openFixture();
  const patch = await fixture.startRollout();
  const run = (configVersion, index) => ok({ configVersion, input: `q${index}`, output: `a${index}` });
  await fixture.ingest({ ...run(2, -1), id: "unchecked" });
  await eraseTrace(fixture.context, "unchecked");
  await fixture.ingest(times(200, (index) => [run(1, index), run(2, index)]).flat());
  await fixture.wait();
  expect(await fixture.patch(patch)).toMatchObject({ status: "kept" });
});

test("what waits for a trace or a session is erased before any run has come", async () => {
  const fixture = await openFixture();
  await setOutcome(fixture.context, "late", { success: false, reason: MARK });
  await giveFeedback(fixture, "late");
  await ingestScores(fixture.context, [{ agentId: AGENT, sessionId: SESSION, name: "stars", value: 1 }]);
  await ingestSpans(fixture.context, otlpRequest([inTrace("a", 2, 1, { ...chat, "session.id": SESSION })]));
  expect(await eraseTrace(fixture.context, "late")).toMatchObject({ runs: 0 });
  await eraseRuns(fixture.context, { sessionId: SESSION });
  await expectNoTrace(fixture);
  await expect(eraseTrace(fixture.context, "late")).rejects.toMatchObject({ code: "not_found" });
});

test("a case that a person wrote stays, though it has a run's id", async () => {
  const fixture = await openFixture();
  await fixture.ingest(ok({ id: "1" }));
  await replaceSuite(fixture.context, "own", [{ id: "1", input: "Hi" }]);
  await eraseTrace(fixture.context, "1");
  expect(await casesOf(fixture.db.read, "own")).toHaveLength(1);
});

test("a limited caller erases only within its agents", async () => {
  const fixture = await openFixture();
  await fixture.ingest(personal({ id: "ours" }), personal({ id: "theirs", agentId: "other" }));
  const waiting = inTrace("a", 2, 1, { ...chat, "user.id": USER, "ratchet.agent_id": "other" });
  await ingestSpans(fixture.context, otlpRequest([waiting]));
  const limited = { ...fixture.context, scope: ["bo*"] };
  await expect(eraseTrace(limited, "theirs")).rejects.toMatchObject({ code: "not_found" });
  await expect(eraseAgent(limited, "other")).rejects.toMatchObject({ code: "forbidden" });
  await expect(eraseRuns(limited, { userId: USER, agentId: "other" })).rejects.toMatchObject({
    code: "forbidden",
  });
  expect(await eraseRuns(limited, { userId: USER })).toMatchObject({ runs: 1 });
  expect(await idsOf(fixture)).toEqual(["theirs"]);
  expect(await columnsHolding(fixture, MARKED)).toContain("spans.span");
});

test("a large erasure goes in steps, and is taken up after a restart", async () => {
  const fixture = await openFixture();
  await fixture.ingest(
    times(450, () => ok({ userId: USER, input: MARK })),
    ok({ id: "other" }),
  );
  expect(await eraseRuns(fixture.context, { userId: USER }, 0)).toMatchObject({ runs: 450, done: false });
  expect(await idsOf(fixture)).toHaveLength(251);
  await fixture.restart();
  while ((await fixture.db.read.select().from(erasures)).length > 0)
    await resumeErasures({ ...fixture.context, now: (fixture.now += 1000) });
  expect(await idsOf(fixture)).toEqual(["other"]);
  await expectNoTrace(fixture);
});

test.skipIf(process.env.RATCHET_DATABASE_URL)(
  "rows that have moved between pages leave no fragment in the file",
  async () => {
    const fixture = await openFixture({ config: null });
    const run = (index, userId = index % 4 ? USER : "other") =>
      ok({
        userId,
        sessionId: `${(index * 7919) % 601} ${userId}`.repeat(3),
        input: userId.repeat(1 + ((index * 31) % 40)),
      });
    await fixture.ingest(times(600, (index) => run(index)));
    await eraseRuns(fixture.context, { userId: USER });
    expect(filesHolding(fixture, MARKED)).toEqual([]);
  },
);

test("a deleted agent's runs can be imported again, unless they were erased, and are not taken live", async () => {
  const fixture = await openFixture();
  const runs = [ok({ id: "plain" }), personal({ id: "erased" })];
  await fixture.ingest(runs);
  await eraseRuns(fixture.context, { userId: USER });
  await eraseAgent(fixture.context, AGENT);
  expect(await fixture.ingest(runs)).toMatchObject({ accepted: 0, duplicates: 2 });
  await expect(fixture.agent()).rejects.toMatchObject({ code: "not_found" });
  expect(await ingestTraces(fixture.context, runs, { history: true })).toMatchObject({ accepted: 1 });
  expect([await idsOf(fixture), (await metricsOf(fixture)).runs]).toEqual([["plain"], 1]);
  await registerConfig(fixture.context, AGENT, CONFIG);
  expect(await fixture.agent()).toMatchObject({ stableVersion: 1 });
});

test("retention leaves no text either, and bounds the rest without changing a chart", async () => {
  const fixture = await openFixture({ settings: { hexagram: { propose: false } } });
  await sendByEveryWay(fixture);
  await giveFeedback(fixture, "never came");
  await addCaseFromTrace(fixture.context, "by hand", { traceId: "odd" });
  await diagnose(fixture);
  expect(await getTrace(fixture.db.read, traceIdOf("a"))).toMatchObject({ userId: USER });
  const prune = async (days) => {
    fixture.now = START + days * DAY;
    await settleSpans(fixture.context);
    await diagnose(fixture);
    const charts = () =>
      Promise.all([
        metricsOf(fixture, { from: fixture.now - 30 * DAY + MINUTE, to: fixture.now }),
        metricsOf(fixture, { from: START - 2 * DAY, to: START + 2 * DAY }),
      ]);
    const before = await charts();
    while ((await pruneOldest(fixture.context, 7)) || (await pruneHistory(fixture.context, 7)));
    await fixture.db.purge();
    expect(await charts()).toEqual(before);
    const rows = await dumpTables(fixture);
    return [
      ...new Set(rows.map(({ name, row }) => (Number(row.width_ms) === MINUTE ? `${name} by minute` : name))),
    ];
  };
  const bounded = ["rollups by minute", "score_rollups by minute", "counters", "problems"];
  expect(await prune(8)).toEqual(expect.arrayContaining(bounded));
  await expectNoTrace(fixture);
  expect(await columnsHolding(fixture, /^calls:find$/)).toEqual(["counters.key"]);
  expect((await prune(92)).filter((name) => bounded.includes(name))).toEqual([]);
  const zoomed = await metricsOf(fixture, { from: START - 5 * MINUTE, to: START + 5 * MINUTE });
  expect([zoomed.runs, zoomed.stepMs]).toEqual([(await metricsOf(fixture)).runs, 60 * MINUTE]);
});
