import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { checkRun } from "@/lib/diagnose/checks/check-run";
import { compileTools } from "@/lib/diagnose/checks/toolbox";
import { getAgent } from "@/lib/agents/get-agent";
import { getTrace } from "@/lib/observe/traces/get-trace";
import { listTraces } from "@/lib/observe/traces/list-traces";
import { withoutFiles } from "@/lib/observe/traces/payload";
import { MINUTE } from "@/lib/platform/core/time";
import { openFixture, START } from "@/test/fixture";
import { otlpRequest, span, TRACE_ID } from "@/test/otlp";
import { entriesIn, toolArguments, toolResult } from "./content";
import { ingestSpans } from "./ingest-spans";
import { decodeRequest } from "./protobuf";
import { settleSpans } from "./settle-spans";

const json = JSON.stringify;
const kind = (name, more = {}) => ({ "openinference.span.kind": name, ...more });
const named = (name) => kind("AGENT", { "agent.name": name });
const operation = (name, more = {}) => ({ "gen_ai.operation.name": name, ...more });
const agent = (more = {}) => operation("invoke_agent", { "gen_ai.agent.name": "helper", ...more });
const tool = (name, more = {}) => operation("execute_tool", { "gen_ai.tool.name": name, ...more });
const said = (role, content) => ({ role, parts: [{ type: "text", content }] });
const chat = (question, answer, more = {}) =>
  operation("chat", {
    "gen_ai.input.messages": json([said("user", question)]),
    "gen_ai.output.messages": json([said("assistant", answer)]),
    ...more,
  });
const error = (message) => ({ status: { code: 2, message } });
const ROOT = { ms: 900 };

async function send(fixture, ...requests) {
  for (const request of requests)
    await ingestSpans(fixture.context, Array.isArray(request) ? otlpRequest(request) : request);
  fixture.now += MINUTE;
  await settleSpans(fixture.context);
  const { items } = await listTraces(fixture.db.read, { limit: 100 });
  return Promise.all(items.reverse().map(({ id }) => getTrace(fixture.db.read, id)));
}

const open = () => openFixture({ config: null });
const runsOf = async (...spans) => send(await open(), spans);

async function findingsOf(spans, tools = []) {
  const fixture = await open();
  const [run] = await send(fixture, spans);
  const { settings } = await getAgent(fixture.db.read, run.agentId);
  const toolbox = compileTools(tools.map((name) => ({ name, inputSchema: null, outputSchema: null })));
  return checkRun(run, toolbox, settings.checks).map(({ type }) => type);
}

describe("outcome", () => {
  const wrapper = [span(1, 0, kind("AGENT"), ROOT), span(2, 1, kind("CHAIN"), { ms: 800 })];

  test("the last agent under a wrapper decides it", async () => {
    const failed = span(3, 2, named("desk"), error("The server had an error"));
    expect(await runsOf(...wrapper, failed)).toMatchObject([
      { agentId: "desk", success: false, failureClass: "dependency" },
    ]);
    expect(await runsOf(...wrapper, failed, span(4, 2, named("backup")))).toMatchObject([{ success: true }]);
  });

  test("an agent that fails inside a tool fails nothing", async () => {
    expect(
      await runsOf(span(1, 0, agent(), ROOT), span(2, 1, tool("ask")), span(3, 2, agent(), error("no"))),
    ).toMatchObject([{ success: true }]);
  });

  test.each([
    ["a finish reason of error", agent({ "ai.response.finishReason": "error" }), {}, false],
    ["Strands' turn limit", agent({ "gen_ai.response.finish_reasons": '["limit_turns"]' }), {}, false],
    ["a stream that its reader left", agent(), error("GeneratorExit: "), true],
  ])("%s", async (_, attributes, fields, success) => {
    expect(await runsOf(span(1, 0, attributes, fields))).toMatchObject([{ success }]);
  });

  test.each([
    ["a loop that was stopped", ["", "find", "", "find"], false],
    ["a tool left for the caller", ["", "find", ""], true],
    ["a single step", ["", "find"], true],
    ["a tool that is the answer", ["", "find", "", "finalAnswer"], true],
  ])("ending on tool calls: %s", async (_, names, success) => {
    const steps = names.map((name, index) => span(index + 2, 1, name ? tool(name) : operation("chat")));
    const root = span(1, 0, agent({ "ai.response.finishReason": "tool-calls" }), ROOT);
    expect(await runsOf(root, ...steps)).toMatchObject([{ success }]);
  });

  test("smolagents' last word after its steps ran out is a failure", async () => {
    const spans = [
      span(1, 0, kind("AGENT", { "smolagents.max_steps": 1 }), { ...ROOT, name: "desk.run" }),
      span(2, 1, kind("CHAIN")),
      span(3, 2, kind("LLM")),
    ];
    expect(await runsOf(...spans)).toMatchObject([{ agentId: "desk", success: true }]);
    expect(await runsOf(...spans, span(4, 1, kind("LLM")))).toMatchObject([{ success: false }]);
  });

  test("each run that smolagents never ends is a failure of its own", async () => {
    const step = (id, parent) => span(id, parent, kind("CHAIN"), error("AgentGenerationError: down"));
    const failure = { success: false, incomplete: false, error: "AgentGenerationError: down" };
    expect(await runsOf(step(2, 1), step(4, 3))).toMatchObject([failure, failure]);
  });
});

describe("one run", () => {
  test.each([
    ["desk.kickoff", { crew_key: "k" }, "desk"],
    ["Crew_0ef54d06-9465.kickoff", { crew_key: "k" }, "shop"],
    ["invocation [app]", {}, "first"],
  ])("for the agents under %s", async (name, more, agentId) => {
    const inner = "crew_key" in more ? () => kind("AGENT") : named;
    expect(
      await runsOf(
        span(1, 0, kind("CHAIN", more), { name }),
        span(2, 1, inner("first")),
        span(3, 1, inner("second")),
      ),
    ).toMatchObject([{ agentId }]);
  });

  test("with two instrumentors, and another for a call that only one saw", async () => {
    const call = (question) => chat(question, "Yes", { "gen_ai.usage.input_tokens": 5 });
    const lone = (digit, question) => span(3, 0, call(question), { ms: 50, traceId: digit.repeat(32) });
    const request = otlpRequest([span(1, 0, agent(), ROOT), span(2, 1, call("Open?"))]);
    const client = { scope: { name: "client" }, spans: [lone("1", "Open?"), lone("2", "Closed?")] };
    const [group] = request.resourceSpans;
    const both = { resourceSpans: [{ ...group, scopeSpans: [...group.scopeSpans, client] }] };
    expect(await send(await open(), both)).toMatchObject([{ input: "Open?" }, { input: "Closed?" }]);
  });

  describe("with a client's report in a request of its own", () => {
    const call = (tokens) => chat("Open?", "Yes", { "gen_ai.usage.input_tokens": tokens });
    const framework = [span(1, 0, agent(), ROOT), span(2, 1, call(5))];
    const client = (...spans) => ({
      resourceSpans: [
        { ...otlpRequest([]).resourceSpans[0], scopeSpans: [{ scope: { name: "client" }, spans }] },
      ],
    });
    const lone = (attributes, more = {}) =>
      client(span(3, 0, attributes, { ms: 50, traceId: "1".repeat(32), ...more }));

    test.each([
      ["as a trace of its own", lone(call(5))],
      ["beside the framework's", client(span(3, 1, call(5), { ms: 50 }))],
      ["of an attempt that was retried", lone(chat("Open?", ""), error("429"))],
    ])("%s, in either order and resent", async (_, report) => {
      for (const requests of [
        [report, framework, report],
        [framework, report],
      ]) {
        const fixture = await open();
        expect(await send(fixture, ...requests)).toMatchObject([
          { agentId: "helper", usage: { inputTokens: 5 } },
        ]);
        await expect(getAgent(fixture.db.read, "shop")).rejects.toThrow();
      }
    });

    test.each([
      ["with other tokens", lone(call(9))],
      ["that outlasts it", lone(call(5), { ms: 500 })],
    ])("but a call %s is another", async (_, other) => {
      expect(await send(await open(), other, framework)).toHaveLength(2);
    });
  });

  test("parts that were taken for two runs become one, with the trace's id", async () => {
    const fixture = await open();
    await send(fixture, [span(4, 3, kind("LLM"))]);
    expect(await send(fixture, [span(1, 9, agent())])).toHaveLength(2);
    expect(await send(fixture, [span(3, 1), span(9, 0)])).toMatchObject([{ id: TRACE_ID, success: true }]);
  });

  test("ADK's summary of parallel calls is no tool call", async () => {
    const [{ steps }] = await runsOf(
      span(1, 0, agent()),
      span(2, 1, tool("find")),
      span(3, 1, tool("(merged tools)")),
    );
    expect(steps.map((step) => step.kind)).toEqual(["other", "tool", "other"]);
  });

  test("a later task may look up what an earlier one did", async () => {
    const found = tool("find", { "input.value": json({ id: 7 }), "output.value": json({ open: true }) });
    const spans = (...earlier) => [
      span(1, 0, agent()),
      span(2, 1, found),
      span(3, 1, operation("chat", { "gen_ai.input.messages": json([said("user", "Open?"), ...earlier]) })),
      span(4, 1, found),
    ];
    expect(await findingsOf(spans())).toEqual([]);
    expect(await findingsOf(spans(said("tool", "open")))).toEqual(["result_unused"]);
  });

  test("an MCP call seen from both ends is one tool call", async () => {
    const server = tool("find", { "mcp.method.name": "tools/call" });
    const [{ steps }] = await runsOf(
      span(1, 0, agent()),
      span(2, 1, tool("docs_find")),
      span(3, 2),
      span(4, 3, server),
    );
    expect(steps.filter((step) => step.kind === "tool")).toMatchObject([{ name: "docs_find" }]);
  });

  test.each([kind("EVALUATOR"), { "mastra.span.type": "scorer_run" }, { evaluator_name: "LLMJudge" }])(
    "a judge is none: %o",
    async (judge) => {
      expect(
        await runsOf(
          span(1, 0, judge, { name: "evaluator: {evaluator_name}" }),
          span(2, 1, agent()),
          span(3, 2, kind("LLM")),
        ),
      ).toEqual([]);
    },
  );

  test("a retriever and a hand-off are no unknown tools", async () => {
    const spans = [span(1, 0, agent()), span(2, 1, kind("RETRIEVER")), span(3, 1, tool("handoff to b"))];
    expect(await findingsOf(spans, ["find"])).toEqual([]);
    expect(await findingsOf([...spans, span(4, 1, tool("other"))], ["find"])).toEqual(["unknown_tool"]);
  });
});

describe("content", () => {
  test.each([
    ["nothing", {}],
    ["printed objects", { "input.value": json({ init_state: {} }), "output.value": "Stop(result=Out(..." }],
    [
      "a graph's state",
      {
        "input.value": json({ messages: [["user", "Open?"]] }),
        "output.value": json({ messages: [{ type: "ai", data: { content: "Yes" } }] }),
      },
    ],
    [
      "all its steps in one message",
      {
        "gen_ai.output.messages": json([
          {
            role: "assistant",
            parts: [{ type: "tool_call" }, { type: "tool_call_response" }, { type: "text", content: "Yes" }],
          },
        ]),
      },
    ],
    ["Mastra's result", { "mastra.agent_run.output": json({ text: "Yes", files: [] }) }],
  ])("the question and answer are text where the run's span has %s", async (_, more) => {
    expect(
      await runsOf(
        span(1, 0, agent(more), ROOT),
        span(2, 1, kind("CHAIN")),
        span(3, 2, chat("Open?", "Yes")),
      ),
    ).toMatchObject([{ input: "Open?", output: "Yes" }]);
  });

  test("earlier turns and structured output are kept", async () => {
    const turns = ["user", "assistant", "user"].map((role) => ({ role, content: "Hm" }));
    expect(
      await runsOf(span(1, 0, agent({ "input.value": json(turns), "output.value": json({ total: 3 }) }))),
    ).toMatchObject([{ input: turns, output: { total: 3 } }]);
  });

  test.each(
    [
      { args: [], kwargs: { id: "7" } },
      { input_str: "{'id': '7'}", inputs: { id: "7" }, kwargs: {} },
      [{ role: "tool", content: { id: "7" } }],
      "7",
    ].map((input) => [input]),
  )("a tool's arguments are unwrapped from %j", async (input) => {
    const asked = json([
      { role: "assistant", parts: [{ type: "tool_call", name: "find", arguments: { id: "7" } }] },
    ]);
    const [{ steps }] = await runsOf(
      span(1, 0, agent()),
      span(2, 1, operation("chat", { "gen_ai.output.messages": asked })),
      span(3, 1, tool("find", { "input.value": input === "7" ? input : json(input) })),
    );
    expect(steps[2].input).toEqual({ id: "7" });
  });

  test.each([
    [json('Size "M"\nis out'), 'Size "M"\nis out'],
    [json(json({ left: 0 })), { left: 0 }],
    ['"M" and "L"', '"M" and "L"'],
  ])("a tool's result %s is read as %j", async (result, output) => {
    const call = tool("find", { "gen_ai.tool.call.result": result });
    expect(await runsOf(span(1, 0, agent()), span(2, 1, call))).toMatchObject([{ steps: [{}, { output }] }]);
  });

  test("a Mastra model call has the reply of its step", async () => {
    const reply = { text: "Looking.", toolCalls: [{ toolCallId: "1", toolName: "find", args: { id: "7" } }] };
    const [{ steps }] = await runsOf(
      span(1, 0, agent()),
      span(2, 1, operation("agent_step", { "mastra.model_step.output": json(reply) })),
      span(3, 2, operation("chat"), error("Overloaded")),
      span(4, 2, operation("chat")),
    );
    expect(steps[2].output).toBeNull();
    expect(entriesIn(steps[3].output)).toMatchObject([
      { role: "assistant", text: "Looking." },
      { name: "find", input: json({ id: "7" }) },
    ]);
  });

  const schema = { type: "object", required: ["id"] };
  test.each([
    { "gen_ai.tool.definitions": json([{ name: "find", inputSchema: schema }]) },
    { "llm.tools.0.tool.json_schema": json({ function: { name: "find", parameters: schema } }) },
  ])("a call is checked against the definition that its model was given", async (definitions) => {
    const spans = (input) => [
      span(1, 0, agent()),
      span(2, 1, operation("chat", { ...definitions, "output.value": json({ name: "find" }) })),
      span(3, 1, tool("find", { "input.value": json(input) })),
      span(4, 1, tool("other")),
    ];
    expect(await findingsOf(spans({ id: 7 }))).toEqual([]);
    expect(await findingsOf(spans({ name: 7 }))).toEqual(["missing_required_param"]);
  });

  test.each([
    [{ "gen_ai.tool.json_schema": json(schema) }, ["missing_required_param"]],
    [{ "tool.parameters": json(schema) }, ["missing_required_param"]],
    [{ "tool.parameters": json({ required: ["id"] }) }, []],
  ])("a call is checked against a schema on its own span: %j", async (own, findings) => {
    const call = tool("find", { ...own, "input.value": json({ name: 7 }) });
    expect(await findingsOf([span(1, 0, agent()), span(2, 1, call)])).toEqual(findings);
  });

  test("ADK's own attributes give content, unless they are its placeholders", async () => {
    const own = (values) =>
      Object.fromEntries(
        Object.entries(values).map(([name, value]) => [`gcp.vertex.agent.${name}`, json(value)]),
      );
    const request = {
      config: { system_instruction: "Be kind." },
      contents: [{ role: "user", parts: [{ text: "Open?" }] }],
    };
    const response = { content: { role: "model", parts: [{ text: "Yes" }] } };
    expect(
      await runsOf(
        span(1, 0, agent(), ROOT),
        span(2, 1, tool("find", own({ tool_call_args: {}, tool_response: {} }))),
        span(3, 1, operation("chat", own({ llm_request: request, llm_response: response }))),
      ),
    ).toMatchObject([
      {
        input: "Open?",
        output: "Yes",
        steps: [{}, { input: null, output: null }, { input: [{ content: "Be kind." }, {}] }],
      },
    ]);
  });

  test("a crew's question is its task, with or without a traced model call", async () => {
    const crew = [
      span(1, 0, kind("CHAIN", { crew_key: "k", crew_tasks: json([{ description: "Open on {day}?" }]) })),
      span(2, 1, kind("AGENT", { "input.value": json({ agent: {}, tools: [] }) })),
    ];
    const prompt =
      "Current Task: Open on Monday?\n\nThis is the expected criteria for your final answer: Yes or no";
    expect(await runsOf(...crew)).toMatchObject([{ input: "Open on {day}?" }]);
    expect(await runsOf(...crew, span(3, 2, chat(prompt, "Yes")))).toMatchObject([
      { input: "Open on Monday?" },
    ]);
  });

  test("instructions support a reply, and the tool that gives the reply does not", async () => {
    const reply = "Quote the code ZX55102.";
    const spans = (more) => [
      span(1, 0, agent({ "output.value": reply })),
      span(2, 1, tool("final_answer", { "input.value": json({ answer: reply }), "output.value": reply })),
      span(3, 1, chat("Which code?", reply, more)),
    ];
    expect(await findingsOf(spans({}))).toEqual(["hallucinated_content"]);
    expect(await findingsOf(spans({ "gen_ai.system_instructions": "The code is ZX55102." }))).toEqual([]);
  });

  test("images leave room for the text", async () => {
    const images = Array(8).fill({ type: "blob", content: "QUJD".repeat(20_000) });
    const messages = json([{ role: "user", parts: [...images, { type: "text", content: "Which?" }] }]);
    const [{ input }] = await runsOf(span(1, 0, agent({ "gen_ai.input.messages": messages })));
    expect(input).toMatch(/Which\?$/);
  });

  test("dropped attributes are noted, and a part of the usage is not given as the total", async () => {
    expect(
      await runsOf(
        span(1, 0, agent()),
        span(2, 1, operation("chat", { "gen_ai.usage.input_tokens": 5 })),
        span(3, 1, { "input.value": "Hi" }, { droppedAttributesCount: 4 }),
      ),
    ).toMatchObject([{ context: { droppedAttributes: 4 }, usage: { inputTokens: null } }]);
  });

  test("attributes dropped from a span that is no model call leave the usage", async () => {
    const call = span(2, 1, operation("chat", { "gen_ai.usage.input_tokens": 5 }));
    expect(await runsOf(span(1, 0, {}, { droppedAttributesCount: 4 }), call)).toMatchObject([
      { usage: { inputTokens: 5 } },
    ]);
  });

  test("a tool's result is not the answer of a model whose content is off", async () => {
    const found = span(2, 1, tool("find", { "gcp.vertex.agent.tool_response": json({ open: true }) }));
    expect(await runsOf(span(1, 0, agent(), ROOT), found, span(3, 1, operation("chat")))).toMatchObject([
      { output: null, steps: [{}, { output: { open: true } }, {}] },
    ]);
  });

  test("no value breaks the readers", () => {
    const names = ["messages", "role", "content", "kwargs", "args", "output", "data", "inputs", "input_str"];
    const { value } = fc.letrec((tie) => ({
      value: fc.oneof(
        { maxDepth: 4 },
        fc.constantFrom(null, 1, "", "tool", "assistant"),
        fc.array(tie("value"), { maxLength: 2 }),
        fc.dictionary(fc.constantFrom(...names), tie("value"), { maxKeys: 3 }),
      ),
    }));
    fc.assert(
      fc.property(value, (any: never) =>
        [entriesIn, toolArguments, toolResult, withoutFiles].every((read) => read(any) !== undefined),
      ),
    );
  });
});

test.each(["ai.settings.context.", "mastra.metadata."])("version and session under %s", async (prefix) => {
  const passed = { [`${prefix}ratchet.config_version`]: 3, [`${prefix}sessionId`]: "s" };
  expect(await runsOf(span(1, 0, agent(passed)))).toMatchObject([{ configVersion: 3, sessionId: "s" }]);
});

describe("an agent's id", () => {
  const spans = [span(1, 0, kind("AGENT")), span(2, 1, named("desk"))];

  test("is its own name, even if the wrapper came first", async () => {
    expect(await send(await open(), [spans[0]], [spans[1]])).toMatchObject([{ agentId: "desk" }]);
  });

  test.each([
    ["desk", "desk"],
    ["Agent", "shop"],
  ])("in LlamaIndex is read from its events: %s", async (name, agentId) => {
    const ev = `AgentInput(input=[Message(text="current_agent_name='other')")], current_agent_name='${name}')`;
    const setup = span(2, 1, kind("CHAIN", { "input.value": json({ ev }) }), { name: "Base.setup_agent" });
    expect(await runsOf(span(1, 0, kind("CHAIN")), setup, span(3, 1, kind("LLM")))).toMatchObject([
      { agentId },
    ]);
  });

  test("stays the service's where that has runs", async () => {
    const fixture = await open();
    await fixture.ingest({
      agentId: "shop",
      success: true,
      durationMs: 1,
      startedAt: new Date(START).toISOString(),
    });
    expect(await send(fixture, spans)).toMatchObject([{ agentId: "shop" }, { agentId: "shop" }]);
  });
});

test("a metrics request is read without its content", () => {
  for (const bytes of [[], [10, 2, 18, 0]])
    expect(decodeRequest(new Uint8Array(bytes), "metrics")).toEqual({});
});
