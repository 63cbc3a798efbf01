import fc from "fast-check";
import { expect, test } from "vitest";
import { readRun, readTurns } from "./read-run";

const user = (content) => ({ role: "user", content });
const assistant = (content) => ({ role: "assistant", content });
const SYSTEM = { role: "system", content: "Be brief." };
const step = (kind, fields) => ({
  kind,
  name: kind,
  id: null,
  parentId: null,
  input: null,
  output: null,
  error: null,
  ...fields,
});
const run = (fields) => ({ task: null, input: null, output: null, error: null, steps: [], ...fields });
const lines = (entries) =>
  entries.map((entry) =>
    entry.kind === "tool"
      ? `${entry.name}(${entry.input}) ${entry.error ? `! ${entry.error}` : entry.output}`
      : `${entry.role ?? "error"}: ${entry.text}${entry.data ?? ""}`,
  );

// Few words, so that messages often repeat.
const dialogue = fc.array(
  fc.record({
    question: fc.constantFrom("yes", "no", "Where is it?"),
    calls: fc.array(fc.record({ id: fc.nat(1), result: fc.constantFrom("sent", "lost") }), { maxLength: 2 }),
    reply: fc.constantFrom("Done.", "Anything else?"),
  }),
  { minLength: 1, maxLength: 5 },
);
const messagesOf = ({ question, calls, reply }) => [
  user(question),
  ...calls.flatMap(({ id, result }) => [
    {
      role: "assistant",
      content: null,
      tool_calls: [{ id: "c", function: { name: "find", arguments: `{"id":${id}}` } }],
    },
    { role: "tool", tool_call_id: "c", content: result },
  ]),
  assistant(reply),
];
const linesOf = ({ question, calls, reply }) => [
  `user: ${question}`,
  ...calls.map(({ id, result }) => `find({"id":${id}}) ${result}`),
  `assistant: ${reply}`,
];
const stepsOf = (messages, from = 0) =>
  messages.flatMap((message, index) => {
    if (index < from) return [];
    if (message.role === "assistant")
      return step("llm", { input: messages.slice(0, index), output: { choices: [{ message }] } });
    if (message.role !== "tool") return [];
    const input = JSON.parse(messages[index - 1].tool_calls[0].function.arguments);
    return step("tool", { name: "find", input, output: message.content });
  });

test("a conversation reads the same in whichever shape it was sent", () => {
  fc.assert(
    fc.property(dialogue, (turns) => {
      const messages = [SYSTEM, ...turns.flatMap(messagesOf)];
      const [question, reply, steps] = [turns[0].question, turns.at(-1).reply, stepsOf(messages)];
      for (const shape of [
        { input: messages },
        { input: JSON.stringify({ messages }), output: reply },
        { input: question, output: { messages } },
        { input: messages.slice(0, -1), output: messages.at(-1) },
        { steps: steps.slice(-1) },
        { steps },
        { input: { question }, steps, output: { answer: reply } },
        { input: messages, steps, output: messages },
        { input: question, steps: steps.filter(({ kind }) => kind === "tool"), output: messages },
      ])
        expect(lines(readRun(run(shape)))).toEqual(["system: Be brief.", ...turns.flatMap(linesOf)]);
    }),
  );
});

test("a session reads as one conversation, whether or not its turns resend the history", () => {
  fc.assert(
    fc.property(dialogue, fc.constantFrom(0, 1, 9), fc.boolean(), (turns, window, withTools) => {
      const runs = turns.map((turn, index) => {
        const history = turns
          .slice(Math.max(0, index - window), index)
          .flatMap((earlier) => messagesOf(withTools ? earlier : { ...earlier, calls: [] }));
        const messages = [SYSTEM, ...history, ...messagesOf(turn)];
        const asked = history.length + 2;
        return run({ input: messages.slice(0, asked), steps: stepsOf(messages, asked), output: turn.reply });
      });
      expect(lines(readTurns(runs).flat())).toEqual(["system: Be brief.", ...turns.flatMap(linesOf)]);
    }),
  );
});

test("any JSON can be read", () => {
  const key = fc.constantFrom(
    "role",
    "content",
    "type",
    "messages",
    "tool_calls",
    "choices",
    "parts",
    "id",
    "kwargs",
  );
  const leaf = fc.constantFrom("user", "tool", "tool_use", "tool_result", "constructor", "", null, 1);
  const { json } = fc.letrec((tie) => ({
    json: fc.oneof(
      { maxDepth: 4 },
      leaf,
      fc.array(tie("json"), { maxLength: 3 }),
      fc.dictionary(key, tie("json")),
    ),
  }));
  fc.assert(
    fc.property(json, json, (input, output) => {
      const entries = readRun(
        run({ input, output, steps: [step("llm", { input, output }), step("tool", { input })] }),
      );
      for (const entry of entries) expect(typeof (entry.text ?? entry.name)).toBe("string");
    }),
  );
});

test("results find their calls by id, and errors are shown once", () => {
  const call = (id) => ({ type: "tool_use", id, name: "find", input: { id } });
  const input = [
    user("Find both"),
    assistant([{ type: "thinking", thinking: "Hm" }, call("a"), call("b")]),
    user([
      { type: "tool_result", tool_use_id: "b", content: "No such order", is_error: true },
      { type: "tool_result", tool_use_id: "a", content: [{ type: "text", text: "sent" }] },
    ]),
  ];
  expect(lines(readRun(run({ input, steps: [step("llm", { error: "429" })], error: "429" })))).toEqual([
    "user: Find both",
    'find({"id":"a"}) sent',
    'find({"id":"b"}) ! No such order',
    "error: 429",
  ]);
});

test("a template around the question, and a step around the model's, add nothing", () => {
  const steps = [
    step("llm", { id: "outer", output: "Sent." }),
    step("llm", { parentId: "outer", input: [user("Answer this: Where?")], output: "Let me look." }),
    step("llm", { parentId: "outer", output: "Sent." }),
  ];
  expect(lines(readRun(run({ input: "Where?", steps, output: { answer: "Sent.", sure: true } })))).toEqual([
    "user: Where?",
    "assistant: Let me look.",
    'assistant: Sent.{"sure":true}',
  ]);
});

test("a conversation that was cut in storage gives its whole messages", () => {
  const input = `${JSON.stringify([SYSTEM, user("Hi"), assistant("A long reply")]).slice(0, -9)}… [cut: 9 more characters]`;
  expect(lines(readRun(run({ input })))).toEqual([
    "system: Be brief.",
    "user: Hi",
    expect.stringMatching(/too long/),
  ]);
});

test("an empty message is a turn like any other", () => {
  const history = [user("Hi"), assistant("Hello")];
  const turns = readTurns([run({ input: history }), run({ input: [...history, user(null)] })]);
  expect(turns.map(lines)).toEqual([["user: Hi", "assistant: Hello"], ["user: "]]);
});

test("a call that a framework records again, in a form of its own, is shown once", () => {
  const steps = [
    step("llm", { output: [{ toolCallId: "c", toolName: "find", input: "{}" }] }),
    step("tool", { name: "find", input: {}, output: "sent" }),
    step("llm", { output: "Sent." }),
  ];
  const output = assistant([{ toolUse: { name: "find", input: {} } }, { text: "Sent." }]);
  expect(lines(readRun(run({ input: { task: "Where?" }, steps, output })))).toEqual([
    "user: Where?",
    "find({}) sent",
    "assistant: Sent.",
  ]);
});
