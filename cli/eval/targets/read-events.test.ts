import fc from "fast-check";
import { expect, test } from "vitest";
import { resultSchema } from "@/lib/evaluate/result";
import { extractResult } from "../run/extract-result";
import { rawRunSchema } from "../run/raw-run";
import { adapterSchema } from "./adapter-schema";
import { buildCommand } from "./build-command";
import { cliTarget } from "./cli-target";
import { loadAdapter } from "./load-adapter";

const [claude, codex, gemini] = await Promise.all(["claude-code", "codex", "gemini"].map(loadAdapter));
const custom = (fields = {}) =>
  adapterSchema.parse({
    ...{ version: 1, name: "custom", command: ["agent"], sessionMode: "stream", prompt: {} },
    result: { matchPath: "$.subtype", matchValue: "success", contentPath: "$.final-text" },
    ...fields,
  });

function read(adapter, ...events) {
  const rawLines = events.map((event) => (typeof event === "string" ? event : JSON.stringify(event)));
  return extractResult(rawRunSchema.parse({ id: "a", rawLines }), cliTarget(adapter));
}

const blocks = (type, ...content) => ({ type, message: { content } });

test("Claude Code: blocks keep their order, and results find their calls", () => {
  const result = read(
    claude,
    blocks(
      "assistant",
      { type: "tool_use", id: "1", name: "Read", input: { path: "a" } },
      { type: "text", text: "And b." },
      { type: "tool_use", id: "2", name: "Read", input: { path: "b" } },
    ),
    blocks("user", { type: "text", text: "A subagent's prompt" }),
    blocks("user", { type: "tool_result", tool_use_id: "2", content: "gone", is_error: true }),
    blocks("user", { type: "tool_result", tool_use_id: "1", content: "A" }),
    { type: "result", result: "Done", usage: { input_tokens: 1, cache_read_input_tokens: 2 } },
  );
  expect(result).toMatchObject({
    output: "Done",
    toolErrors: true,
    error: undefined,
    metadata: { inputTokens: 3 },
  });
  expect(result.trajectory).toMatchObject([
    { input: { path: "a" }, output: "A", status: "completed" },
    { content: "And b." },
    { input: { path: "b" }, output: "gone", status: "failed" },
  ]);
});

test("Codex: the last message is the output, and a failed command does not spoil the turn", () => {
  const item = (type, fields) => ({ type: `item.${type}`, item: { id: "1", ...fields } });
  const result = read(
    codex,
    item("completed", { type: "agent_message", text: "Trying." }),
    item("started", { type: "command_execution", command: "false", status: "in_progress" }),
    item("completed", { type: "command_execution", command: "false", status: "failed" }),
    item("completed", { type: "agent_message", text: "It failed." }),
    { type: "turn.completed" },
  );
  expect(result).toMatchObject({ output: "It failed.", toolErrors: true, error: undefined });
  expect(result.trajectory.map(({ type }) => type)).toEqual(["message", "tool_call", "message"]);
});

test("Gemini: pieces join, and the echoed prompt is left out", () => {
  const say = (role, content) => ({ type: "message", role, content, delta: true });
  const result = read(gemini, say("user", "Hi"), say("assistant", "Hel"), say("assistant", "lo"), {
    type: "result",
  });
  expect(result).toMatchObject({ output: "Hello", metadata: { trajectoryRichness: "messages-only" } });
});

test.each([
  [claude, { type: "result", subtype: "success", is_error: true, result: "No credit" }, "No credit"],
  [custom(), { subtype: "success", is_error: true }, "reported a failure"],
  [codex, { type: "turn.failed", error: { message: "Quota" } }, "Quota"],
  [gemini, { type: "result", status: "error" }, "reported a failure"],
  [claude, "Please log in", "no event"],
  [claude, blocks("assistant", { type: "tool_use", id: "1", name: "Read" }), "no result"],
  [claude, `{"type":"result","result":${"[".repeat(50_000)}${"]".repeat(50_000)}}`, "no event"],
])("output without an answer is an error: %#", (adapter, line, message) => {
  expect(read(adapter, line).error).toContain(message);
});

test.each([
  [{ severity: "error", message: "Blocked for safety" }, "error", "Blocked for safety"],
  [{ severity: "error", message: "Maximum session turns exceeded" }, "success", "Maximum session turns"],
  [{ severity: "warning", message: "Loop detected, stopping execution" }, "success", "Loop detected"],
  [{ severity: "warning", message: "A hook asked for another try" }, "success", undefined],
])(
  "Gemini: an error event spoils the answer before it, unless the agent goes on: %#",
  (event, status, cause) => {
    const answer = { type: "message", role: "assistant", content: "Paris" };
    const { error } = read(gemini, answer, { type: "error", ...event }, { type: "result", status });
    expect(error).toEqual(cause && expect.stringContaining(cause));
  },
);

test.each(["error_during_execution", "error_max_budget_usd", "error_of_a_later_version"])(
  "Claude Code: %s keeps its errors",
  (subtype) => {
    const { error } = read(claude, { type: "result", subtype, is_error: true, errors: ["One", "Two"] });
    expect(error).toBe(`The agent reported a failure. ${subtype}\nOne\nTwo`);
  },
);

test("a failed tool call keeps its error text, and one that worked its result", () => {
  const mcp = (id, fields) => ({ type: "item.completed", item: { id, type: "mcp_tool_call", ...fields } });
  const error = { message: "Closed" };
  const failed = { status: "failed", output: "Closed" };
  const calls = [
    mcp("1", { status: "failed", result: null, error }),
    mcp("2", { status: "completed", result: { content: [] }, error: null }),
  ];
  expect(read(codex, ...calls).trajectory).toMatchObject([
    failed,
    { status: "completed", output: { content: [] } },
  ]);
  expect(read(gemini, { type: "tool_result", status: "error", error }).trajectory).toMatchObject([failed]);
});

test("paths take literals, dashes and a field after [*], and calls without ids pair by name", () => {
  const extract = { title: "'search'", status: "$.state" };
  const adapter = custom({
    outputEvents: [{ match: { path: "$.parts[*].kind", value: "call" }, emitAs: "tool_call", extract }],
  });
  const parts = [{ kind: "call" }, { kind: "other" }, { kind: "call" }, { kind: "call", state: "success" }];
  expect(read(adapter, { parts }, { subtype: "success", "final-text": "Found" })).toMatchObject({
    output: "Found",
    trajectory: [{ name: "search", status: "completed" }, { status: "pending" }],
  });
  expect(() => custom({ result: { matchPath: "type", matchValue: "x" } })).toThrow("JSONPath");
});

test("passthrough reads steps as they are, and one object may span lines", () => {
  const adapter = custom({
    outputMode: "passthrough",
    passthroughTypeMap: { typeValues: { say: "message" } },
  });
  expect(read(adapter, "{", '"type": "say",', '"content": "Hi"', "}").output).toBe("Hi");
});

test("neither a prompt nor a session id becomes an option", () => {
  const turn = { input: "--help", history: [], cwd: "." };
  const resuming = custom({ resume: { flag: "--resume", sessionIdPath: "$.id" } });
  expect(buildCommand(custom({ prompt: { flag: "-p" } }), turn).command).toEqual(["agent", "-p", " --help"]);
  expect(buildCommand(resuming, { ...turn, sessionId: "--yolo" }).command).toEqual(["agent", "--", "--help"]);
});

test("any output gives a result that can be written and read again", () => {
  const word = fc.constantFrom(
    ..."result assistant text tool_use tool_result message item.completed todo_list agent_message".split(" "),
  );
  const keys = "type message content item items id text result role status is_error usage __proto__".split(
    " ",
  );
  const { event } = fc.letrec((tie) => ({
    event: fc.dictionary(fc.constantFrom(...keys), tie("value"), { maxKeys: 8 }),
    value: fc.oneof(
      { maxDepth: 3 },
      word,
      fc.jsonValue({ maxDepth: 1 }),
      tie("event"),
      fc.array(tie("event"), { maxLength: 3 }),
    ),
  }));
  const adapters = fc.constantFrom(claude, codex, gemini, custom({ outputMode: "passthrough" }));
  const line = fc.oneof(
    event,
    fc.string({ unit: "binary" }),
    fc.json(),
    fc.array(event).map((items) => blocks("assistant", ...items)),
  );
  fc.assert(
    fc.property(adapters, fc.array(line, { maxLength: 6 }), (adapter, lines) => {
      const written = JSON.parse(JSON.stringify(read(adapter, ...lines)));
      expect(resultSchema.safeParse(written).error).toBeUndefined();
    }),
    { numRuns: 200 },
  );
});
