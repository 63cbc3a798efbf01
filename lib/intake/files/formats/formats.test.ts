import { readFileSync } from "node:fs";
import { join } from "node:path";
import { inspect } from "node:util";
import Sqlite from "better-sqlite3";
import { stringify } from "csv-stringify/sync";
import { describe, expect, test } from "vitest";
import { importFile } from "@/lib/intake/files/import-file";
import { ingestSpans } from "@/lib/intake/otlp/ingest-spans";
import { exportedRuns } from "@/test/exported";
import { openFixture, scratchFolder, START, times } from "@/test/fixture";

async function openFiles() {
  const fixture = await openFixture();
  return Object.assign(fixture, {
    load(content, options = {}, isOperator = true) {
      const bytes =
        typeof content === "string" || Buffer.isBuffer(content) ? content : JSON.stringify(content);
      return importFile(fixture.context, new Blob([bytes]).stream(), options, isOperator);
    },
    runs: () => exportedRuns(fixture.db.read),
  });
}

const jsonl = (...records) => records.map((record) => `${JSON.stringify(record)}\n`).join("");
const csv = (...records) =>
  stringify(records, { header: true, columns: Object.keys(Object.assign({}, ...records)) });
const BEGIN = START - 60_000;
const at = (seconds) => new Date(BEGIN + seconds * 1000).toISOString();
const [TRACE, ROOT, CALL] = ["0a".repeat(16), "0b".repeat(8), "0c".repeat(8)];
const UUID = "0a0a0a0a-0a0a-0a0a-0a0a-0a0a0a0a0a0a";
const QUESTION = [{ role: "user", content: "Where is it?" }];

// One run as each tool writes it: 2 seconds, a model call with 30 and 4 tokens, and then a timeout.
const langfuseTrace = {
  id: TRACE,
  name: "support",
  timestamp: at(0),
  sessionId: "s1",
  userId: "u1",
  tags: [],
};
const observations = [
  {
    id: "o1",
    traceId: TRACE,
    type: "SPAN",
    name: "handle",
    traceName: "support",
    sessionId: "s1",
    userId: "u1",
    startTime: at(0),
    endTime: at(2),
    level: "ERROR",
    statusMessage: "Timed out",
  },
  {
    id: "o2",
    traceId: TRACE,
    type: "GENERATION",
    parentObservationId: "o1",
    startTime: at(0.5),
    endTime: at(1),
    input: JSON.stringify(QUESTION),
    usageDetails: { input: 20, input_cached_tokens: 10, output: 4, total: 34 },
  },
];
const snakeCase = (record) =>
  Object.fromEntries(
    Object.entries(record).map(([name, value]) => [
      name.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`),
      value,
    ]),
  );

const smithRoot = {
  id: UUID,
  trace_id: UUID,
  name: "support",
  run_type: "chain",
  start_time: at(0),
  end_time: at(2),
  error: "Timed out\n\nTraceback (most recent call last):\n  File",
  session_id: "a project",
  extra: { metadata: { thread_id: "s1", user_id: "u1" } },
  prompt_tokens: 30,
  completion_tokens: 4,
};
const smithCall = {
  id: "call",
  trace_id: UUID,
  parent_run_id: UUID,
  name: "model",
  run_type: "llm",
  start_time: at(0.5),
  end_time: at(1),
  inputs: { messages: QUESTION },
  prompt_tokens: 30,
  completion_tokens: 4,
};

const ROOT_ATTRIBUTES = {
  "openinference.span.kind": "AGENT",
  "agent.name": "support",
  "session.id": "s1",
  "user.id": "u1",
};
const CALL_ATTRIBUTES = {
  "openinference.span.kind": "LLM",
  "llm.input_messages.0.message.role": "user",
  "llm.input_messages.0.message.content": "Where is it?",
  "llm.token_count.prompt": 30,
  "llm.token_count.completion": 4,
};
const SPANS = [
  { id: CALL, parent: ROOT, from: 0.5, to: 1, attributes: CALL_ATTRIBUTES, error: undefined },
  { id: ROOT, parent: undefined, from: 0, to: 2, attributes: ROOT_ATTRIBUTES, error: "Timed out" },
];
const phoenixSpans = SPANS.map(({ id, parent, from, to, attributes, error }) => ({
  name: "step",
  context: { trace_id: TRACE, span_id: id },
  span_kind: attributes["openinference.span.kind"],
  parent_id: parent,
  start_time: at(from),
  end_time: at(to),
  status_code: error ? "ERROR" : "OK",
  status_message: error,
  attributes,
}));
const phoenixRows = phoenixSpans.map(({ context, attributes, ...span }) => ({
  ...span,
  "context.trace_id": TRACE,
  "context.span_id": context.span_id,
  ...(span.parent_id
    ? {
        "attributes.llm.input_messages": "[{'message.role': 'user', 'message.content': 'Where is it?'}]",
        "attributes.llm.token_count.prompt": "30.0",
        "attributes.llm.token_count.completion": "4.0",
      }
    : { "attributes.agent": { name: "support" }, "attributes.session.id": "s1", "attributes.user.id": "u1" }),
}));
const byColumn = (rows) =>
  Object.fromEntries(
    Object.keys(Object.assign({}, ...rows)).map((name) => [
      name,
      { ...rows.map((row) => row[name] ?? null) },
    ]),
  );
const pairs = (attributes, wrap = (value) => value) =>
  Object.entries(attributes).map(([key, value]) => ({ key, value: wrap(value) }));
const micros = (seconds) => (BEGIN + seconds * 1000) * 1000;
const batches = [
  {
    scopeSpans: [
      {
        spans: SPANS.map(({ id, parent, from, to, attributes, error }) => ({
          traceId: TRACE,
          spanId: id,
          parentSpanId: parent,
          startTimeUnixNano: `${micros(from)}000`,
          endTimeUnixNano: `${micros(to)}000`,
          status: error && { code: 2, message: error },
          attributes: pairs(attributes, (value) => ({ stringValue: String(value) })),
        })),
      },
    ],
  },
];
const jaegerTrace = {
  traceID: TRACE.slice(1),
  processes: { p1: { serviceName: "shop" } },
  spans: SPANS.map(({ id, parent, from, to, attributes, error }) => ({
    traceID: TRACE.slice(1),
    spanID: id.slice(1),
    processID: "p1",
    references: parent ? [{ refType: "CHILD_OF", traceID: TRACE, spanID: parent }] : [],
    startTime: micros(from),
    duration: (to - from) * 1e6,
    tags: pairs({ ...attributes, ...(error && { error: true, "otel.status_description": error }) }),
  })),
};
const pythonConsole = SPANS.map(({ id, parent, from, to, attributes, error }) =>
  JSON.stringify(
    {
      name: "step",
      context: { trace_id: `0x${TRACE}`, span_id: `0x${id}` },
      parent_id: parent ? `0x${parent}` : null,
      start_time: at(from),
      end_time: at(to),
      status: { status_code: error ? "ERROR" : "UNSET", description: error },
      attributes,
    },
    null,
    4,
  ),
);
const nodeConsole = SPANS.map(({ id, parent, from, to, attributes, error }) =>
  inspect(
    {
      resource: { attributes: {} },
      traceId: TRACE,
      parentSpanContext: parent && { spanId: parent },
      id,
      timestamp: micros(from),
      duration: (to - from) * 1e6,
      attributes,
      status: { code: error ? 2 : 0, message: error },
    },
    { depth: 3, colors: true },
  ),
);

const RUN = {
  id: TRACE,
  agentId: "support",
  success: false,
  error: "Timed out",
  durationMs: 2000,
  startedAt: at(0),
  sessionId: "s1",
  userId: "u1",
  input: "Where is it?",
  usage: { inputTokens: 30, outputTokens: 4 },
};

describe("reads the same run, once, from", () => {
  test.each([
    ["Langfuse's download of a trace", "langfuse", { trace: langfuseTrace, observations }],
    ["Langfuse's download with no trace", "langfuse", { observations, scores: [] }],
    ["a trace of Langfuse's API", "langfuse", { ...langfuseTrace, observations }],
    ["a page of Langfuse's API", "langfuse", { data: observations, meta: {} }],
    ["Langfuse's blob export", "langfuse", jsonl(...observations.map(snakeCase))],
    [
      "Langfuse's table",
      "langfuse",
      csv(...observations.map((one) => ({ ...one, endTime: `"${one.endTime}"` }))),
    ],
    ["LangSmith's runs", "langsmith", jsonl(smithCall, smithRoot)],
    ["LangSmith's tree", "langsmith", { ...smithRoot, child_runs: [smithCall] }],
    ["Phoenix's API", "phoenix", { data: phoenixSpans, next_cursor: null }],
    ["Phoenix's CLI", "phoenix", [{ traceId: TRACE, spans: phoenixSpans }]],
    ["Phoenix's dataframe as CSV", "phoenix", csv(...phoenixRows)],
    ["Phoenix's dataframe by column", "phoenix", byColumn(phoenixRows)],
    ["Tempo", "tempo", { batches }],
    ["version 2 of Tempo's API", "tempo", { trace: { resourceSpans: batches } }],
    ["Jaeger", "jaeger", { data: [jaegerTrace], errors: null }],
    ["Python's console", "console", `Starting\n${pythonConsole.join("\nWorking\n")}`],
    ["Node's console", "console", `{ started: true }\n${nodeConsole.join("\n")}\n`],
  ])("%s", async (_, format, content) => {
    const files = await openFiles();
    expect(await files.load(content)).toMatchObject({ format, accepted: 1, rejected: [] });
    expect(await files.load(content)).toMatchObject({ accepted: 0, duplicates: 1 });
    expect(await files.runs()).toMatchObject([RUN]);
  });
});

test("a page over a megabyte is streamed, and a trace's rows may be far apart", async () => {
  const files = await openFiles();
  const between = times(3, (index) => ({
    ...smithRoot,
    id: `r${index}`,
    trace_id: `r${index}`,
    name: "other",
    serialized: "x".repeat(600_000),
  }));
  const result = await files.load({ runs: [smithCall, ...between, smithRoot], cursors: {} });
  expect(result).toMatchObject({ accepted: 4, notes: [] });
  expect((await files.runs()).find(({ id }) => id === TRACE)).toMatchObject(RUN);
});

test("Langfuse's traces and observations join from two files, and what is missing is said", async () => {
  const files = await openFiles();
  const { notes } = await files.load(csv({ ...langfuseTrace, output: "Soon", tags: ["a"], helpful: [0.5] }));
  expect(notes).toEqual([
    expect.stringContaining("a duration of 0"),
    "Stored 1 score that came with the runs.",
  ]);
  await files.load(jsonl(...observations.map(({ traceName, sessionId, userId, ...rest }) => rest)));
  expect(await files.runs()).toMatchObject([
    { ...RUN, output: "Soon", scores: [{ name: "helpful", value: 0.5 }] },
  ]);
});

test("a Langfuse trace is one run, however many observations are at its top", async () => {
  const files = await openFiles();
  const call = { ...observations[1], parentObservationId: null, traceName: "support" };
  await files.load([call, { ...call, id: "o3", startTime: at(1), endTime: at(3) }]);
  expect(await files.runs()).toMatchObject([
    { agentId: "support", success: true, durationMs: 2500, usage: { inputTokens: 60 } },
  ]);
});

test("spans with no root are said to be incomplete, and a bad row costs only itself", async () => {
  const result = await (await openFiles()).load(jsonl(smithCall, { ...smithRoot, start_time: "soon" }));
  expect(result.rejected).toEqual([{ line: 2, message: expect.stringContaining('start_time: "soon"') }]);
  expect(result.notes).toEqual([expect.stringContaining("1 run had to be stored as incomplete")]);
});

test("a trace that came live is left as it is", async () => {
  const files = await openFiles();
  await ingestSpans(files.context, { resourceSpans: batches });
  const before = await files.runs();
  expect(await files.load({ trace: langfuseTrace, observations })).toMatchObject({
    accepted: 0,
    duplicates: 1,
  });
  expect(await files.runs()).toEqual(before);
});

test("imported failures trigger nothing", async () => {
  const files = await openFiles();
  const before = await files.events();
  const runs = times(60, (index) => ({ ...smithRoot, id: `r${index}`, trace_id: `r${index}` }));
  expect(await files.load(runs, { agentId: "bot" })).toMatchObject({ accepted: 60 });
  expect(await files.events()).toEqual(before);
});

describe("scores count once, and keep who gave them, from", () => {
  const langfuse = {
    id: "1",
    traceId: TRACE,
    name: "right",
    source: "ANNOTATION",
    dataType: "BOOLEAN",
    value: 1,
  };
  const phoenix = { span_id: CALL, annotator_kind: "HUMAN" };
  test.each([
    [
      "Langfuse",
      csv(langfuse, {
        ...langfuse,
        id: "2",
        name: "tone",
        dataType: "CATEGORICAL",
        value: 0,
        stringValue: "calm",
      }),
    ],
    [
      "LangSmith",
      jsonl(
        {
          id: "1",
          run_id: UUID,
          trace_id: UUID,
          key: "right",
          score: true,
          feedback_source: { type: "app" },
        },
        { run_id: UUID, key: "tone", value: "calm" },
      ),
    ],
    [
      "Phoenix",
      csv(
        { ...phoenix, annotation_name: "right", "result.label": "correct" },
        { ...phoenix, annotation_name: "tone", "result.label": "calm" },
      ),
    ],
  ])("%s", async (tool, content) => {
    const files = await openFiles();
    await files.load(tool === "LangSmith" ? smithRoot : phoenixSpans);
    expect(await files.load(content)).toMatchObject({
      accepted: 1,
      scores: 1,
      notes: [expect.stringContaining('"tone"')],
    });
    expect(await files.load(content)).toMatchObject({ accepted: 0, duplicates: 1 });
    expect((await files.runs())[0].scores).toMatchObject([{ name: "right", value: 1, rank: "person" }]);
  });

  test("no person, with an agent's key", async () => {
    const files = await openFiles();
    await files.load({ observations, scores: [langfuse] }, {}, false);
    expect((await files.runs())[0].scores).toMatchObject([{ rank: "user" }]);
  });
});

test("a conversation is a run with its tool calls, and what it lacks is said", async () => {
  const files = await openFiles();
  const call = { id: "c1", type: "function", function: { name: "find", arguments: '{"order": 7}' } };
  const messages = [
    ...QUESTION,
    { role: "assistant", tool_calls: [call] },
    { role: "tool", tool_call_id: "c1", content: "In Oslo" },
    { role: "assistant", content: "It is in Oslo." },
  ];
  const content = jsonl({ messages, timestamp: at(1) }, { messages, label: "fail", timestamp: at(0) });
  expect(await files.load(content, { agentId: "bot" })).toMatchObject({
    format: "openai-chat",
    accepted: 2,
    notes: [expect.stringContaining("count as successes"), expect.stringContaining("duration of 0")],
  });
  expect(await files.load(content, { agentId: "bot" })).toMatchObject({ duplicates: 2 });
  const tool = { kind: "tool", name: "find", input: { order: 7 }, output: "In Oslo", durationMs: null };
  expect(await files.runs()).toMatchObject([
    {
      success: true,
      input: "Where is it?",
      output: "It is in Oslo.",
      steps: [{ kind: "llm" }, tool, { kind: "llm" }],
    },
    { success: false },
  ]);
});

describe("a SQLite file", () => {
  const record = JSON.stringify({ agent_id: "old", success: true, duration_sec: 1.5, timestamp: at(2) });
  function database(sql) {
    const path = join(scratchFolder(), "traces.sqlite3");
    new Sqlite(path).exec(sql).close();
    return readFileSync(path);
  }
  const loop = () =>
    database(
      `pragma journal_mode = wal; create table traces (id integer primary key, payload text); insert into traces (payload) values ('${record}'), ('{')`,
    );

  test("of self-improving-loop holds the same runs as its JSONL", async () => {
    const files = await openFiles();
    expect(await files.load(loop())).toMatchObject({
      format: "self-improving-loop",
      accepted: 1,
      rejected: [{ line: 2 }],
    });
    expect(await files.load(record)).toMatchObject({ duplicates: 1 });
    expect(await files.runs()).toMatchObject([{ agentId: "old", durationMs: 1500, startedAt: at(0.5) }]);
  });

  test("is refused if it is damaged, or would run SQL of its own", async () => {
    const files = await openFiles();
    await expect(files.load(loop().subarray(0, 200))).rejects.toThrow("could not be read");
    for (const sql of [
      `create view traces as select '${record}' as payload`,
      `create table traces (id, payload as ('${record}')); insert into traces values (1)`,
      `create virtual table traces using fts5(payload); insert into traces values ('${record}')`,
    ])
      await expect(files.load(database(sql))).rejects.toThrow("not self-improving-loop's");
  });
});

test("a file in no known format gets one message, with the formats", async () => {
  const files = await openFiles();
  for (const content of [
    jsonl({ colour: "red" }, { name: "size", value: 3 }),
    [{ traceId: TRACE, id: ROOT, name: "get", timestamp: micros(0), duration: 5, localEndpoint: {} }],
    "id,timestamp,price\n1,2026-01-01,3\n",
    Buffer.from("PAR1\x15\x04\xff\x81", "latin1"),
    Buffer.from([10, 0x90, 2, 10, 0x8d, 0, 0xff]),
  ])
    await expect(files.load(content)).rejects.toThrow(/^The file is .*Langfuse, Phoenix, LangSmith/);
});
