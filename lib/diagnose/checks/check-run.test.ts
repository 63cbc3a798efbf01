import fc from "fast-check";
import { expect, test } from "vitest";
import { findingSchema } from "@/lib/observe/traces/finding";
import { checkRun } from "./check-run";
import { FINDING_TYPES } from "./finding-types";
import { checkSettings } from "@/lib/agents/settings/checks";
import { toolInput } from "./tool-spec";
import { compileTools } from "./toolbox";

const toolbox = compileTools(
  [
    {
      name: "get_order",
      inputSchema: {
        type: "object",
        required: ["id"],
        properties: {
          id: { type: "string" },
          on: { type: "string", format: "date" },
          view: { anyOf: [{ type: "string", enum: ["short", "full"] }, { type: "null" }] },
          lines: {
            type: "array",
            items: { properties: { count: { anyOf: [{ type: "integer" }, { type: "null" }] } } },
          },
        },
      },
      outputSchema: { type: "object", properties: { total: { type: "number" } } },
    },
    { name: "cancel_order" },
    { name: "old_order", replacedBy: "get_order" },
  ].map((tool) => toolInput.parse(tool)),
);

const order = { order: "AB1234", total: 120.5, shipping: 9, due: "2031-05-20T10:00:00Z" };
const call = (fields = {}) => ({
  kind: "tool",
  name: "get_order",
  input: { id: "AB1234" },
  output: order,
  error: null,
  ...fields,
});
const failed = call({ name: "cancel_order", output: "Error: too late" });
const one = (fields) => ({ steps: [call(fields)] });
const check = (run, settings = {}, tools = toolbox) =>
  checkRun(
    {
      task: null,
      input: "Where is my order?",
      output: "It is on its way.",
      success: true,
      steps: [call()],
      ...run,
    },
    tools,
    checkSettings.parse(settings),
  );
const types = (...given) => check(...given).map(({ type }) => type);

const FAULTS = {
  missing_tool_name: one({ name: " " }),
  missing_arguments: one({ input: "{}" }),
  missing_required_param: one({ input: { view: "full" }, error: "id is required" }),
  type_mismatch: one({ input: '{"id": 7}' }),
  schema_violation: one({ input: { id: "A", on: "2031-02-30" } }),
  tool_not_found: one({ name: "track", error: "Tool 'track' not found" }),
  unknown_tool: { steps: [call({ name: "track" }), call({ name: "track", input: {} })] },
  invalid_arguments: one({ input: { id: "A", view: "long" } }),
  deprecated_tool: one({ name: "old_order" }),
  result_unused: { steps: [call(), call(), call()] },
  missing_result: { steps: [call(), call({ output: null })] },
  error_result: one({ output: { isError: true, content: [{ type: "text", text: "down" }] } }),
  malformed_result: one({ output: '{"total": "high"}' }),
  empty_result: one({ output: {} }),
  hallucinated_result: { output: "I called cancel_order for you." },
  hallucinated_content: { output: "Order AB1234 costs $777.13 and comes on June 3." },
  unused_result: { output: "I don't have access to that." },
  incomplete_integration: { output: "It costs $undefined." },
  user_frustration: { input: "Did you actually look?" },
};

test.each(Object.entries(FAULTS))("reports %s, and nothing else", (type, run) => {
  expect(types(run)).toEqual([type]);
  expect(types(run, { [FINDING_TYPES[type].family]: false })).not.toContain(type);
});

test("reports a failed call once, and its repeats once", () => {
  expect(types({ steps: [failed, failed, call(), failed] })).toEqual(["error_result", "tool_misuse"]);
});

test("reports success claimed after an error, unless it is admitted or a retry worked", () => {
  const output = "Your order has been cancelled.";
  expect(types({ output, steps: [failed, call()] })).toEqual(["error_result", "contradicts_response"]);
  expect(types({ output, steps: [failed, call({ name: "cancel_order" })] })).toEqual(["error_result"]);
  expect(types({ output: "Sorry, it was sent already.", steps: [failed] })).toEqual(["error_result"]);
});

test("gives the place, what was expected and what came", () => {
  expect(check(one({ input: { id: "A", lines: [{ count: "2" }] } }))).toMatchObject([
    {
      step: 0,
      tool: "get_order",
      path: "/lines/0/count",
      expected: "integer or null",
      actual: '"2"',
      heuristic: false,
    },
  ]);
});

test("an unknown tool is high when strict, and none is unknown without schemas", () => {
  expect(check(FAULTS.unknown_tool)[0].severity).toBe("medium");
  expect(check(FAULTS.unknown_tool, { strict: true })[0].severity).toBe("high");
  expect(check(FAULTS.unknown_tool, {}, compileTools([]))).toEqual([]);
});

test("one wrong identifier among many right facts is found, unless the threshold is high", () => {
  const output = "Order AB1234 is $120.50 plus $9, due May 20, as is AB1284.";
  expect(check({ output })).toMatchObject([
    { type: "hallucinated_content", actual: "AB1284", heuristic: true },
  ]);
  expect(check({ output }, { unsupportedShare: 0.6 })).toEqual([]);
});

test("a model's own output does not support its reply", () => {
  const output = [{ role: "assistant", content: "See ZZ9999." }];
  const steps = [call(), { kind: "llm", name: "chat", input: "Answer.", output, error: null }];
  expect(check({ output: null, steps })).toMatchObject([{ type: "hallucinated_content", step: 1 }]);
});

test.each(
  Object.entries({
    "a short reply": {},
    "facts in other forms": {
      output: "Order ab-1234 is $129.50 in all, due 20th of May, with 24-hour help.",
    },
    "a fact from an earlier run": { output: "See ZZ9999.", earlier: [{ id: "ZZ9999" }] },
    "general knowledge": { input: "Is the RTX4090 good?", output: "The RTX4080 is $999.", steps: [] },
    "content that was not recorded": { ...one({ input: null, output: null }), output: "See ZZ9999." },
    "redacted content": {
      ...one({ input: { id: "A", view: "[REDACTED]" }, output: "***" }),
      output: "See ZZ9999.",
    },
    "cut JSON": {
      ...one({ input: '{"id": "A[cut]', output: '{"a… [cut: 9 more characters]' }),
      output: "ZZ9999",
    },
    "cut members": one({ input: { "[cut]": "[cut]" } }),
    "a cut reply": { output: "Your order is AB123[cut]" },
    "positional arguments": one({ input: ["AB1234", "full"] }),
    "a non-stop flight": { input: "A non-stop flight, please. Where does it stop?" },
    "frustration that was answered": {
      input: [
        { role: "user", content: "Stop!" },
        { role: "assistant", content: "Yes." },
        { role: "user", content: "Thanks" },
      ],
    },
  }),
)("finds nothing in %s", (_name, run) => {
  expect(check(run)).toEqual([]);
});

test("a single word is frustration as a sentence of its own, and phrases are plain text", () => {
  expect(types({ input: "Please STOP. That is wrong." })).toEqual(["user_frustration"]);
  expect(types({ input: "Anything" }, { frustrationPhrases: [".*"] })).toEqual([]);
});

test("a phrase's other wordings come and go with it", () => {
  const run = { input: "I never asked for a refund." };
  expect(types(run, { frustrationPhrases: ["not what I asked"] })).toEqual(["user_frustration"]);
  expect(types(run, { frustrationPhrases: ["stop"] })).toEqual([]);
});

test("keeps the 50 worst findings of the largest run", () => {
  const output = "x".repeat(256_000);
  const steps = Array.from({ length: 4999 }, () => call({ input: null, output, error: "down" }));
  const found = types({ steps: [...steps, call({ name: "" })] });
  expect(found).toEqual(["missing_tool_name", ...Array(49).fill("error_result")]);
});

test("any run gives valid findings", () => {
  const content = fc.oneof(
    fc.jsonValue(),
    fc.json(),
    fc.string({ unit: "binary" }),
    fc.constantFrom(undefined, order, ...Object.values(FAULTS).map(({ output }) => output)),
    fc.dictionary(
      fc.constantFrom("id", "view", "lines", "error", "content", "role", "messages"),
      fc.jsonValue(),
    ),
  );
  const step = fc.record({
    kind: fc.constantFrom("tool", "llm", "other"),
    name: fc.constantFrom("", "constructor", ...toolbox.keys()),
    input: content,
    output: content,
    error: fc.option(fc.string(), { freq: 2 }),
  });
  const run = fc.record({
    input: content,
    output: content,
    steps: fc.array(step),
    earlier: fc.array(content),
  });
  fc.assert(
    fc.property(run, (run) => {
      expect(findingSchema.array().max(50).safeParse(check(run)).error).toBeUndefined();
    }),
    { seed: 1, numRuns: 200 },
  );
});

test.each([
  ["You did not run the linter.", true],
  ["you didnt push", true],
  ["I didn’t ask for a summary", true],
  ["You forgot the attachment", true],
  ["Ugh, again?!", true],
  ["You are not listening", true],
  ["Again, please.", false],
  ["Could you say that again?", false],
  ["If you didn't get my id, it is 7.", false],
  ["Thank you, didn't know that.", false],
])("%j is frustration: %s", (input, expected) => {
  expect(types({ input }).includes("user_frustration")).toBe(expected);
});

test.each([
  ["create_ticket", { id: 7 }, "I wasn't able to create the ticket.", true],
  ["sendEmail", "Queued", "Your email could not be sent.", true],
  ["mcp__shop__cancel_order", { ok: true, error: null }, "Unfortunately the cancellation failed.", true],
  ["book_flight", { seat: "4A" }, "There was a problem booking your flight.", true],
  ["get_weather", { celsius: 20 }, "Sorry, something went wrong.", true],
  ["update_flight", { id: 7 }, "I couldn't update your address.", false],
  ["find_order", [{ id: 7 }], "I couldn't find that order.", false],
  ["send_email", { id: 7, status: "bounced" }, "I failed to send the email.", false],
  ["send_email", null, "I failed to send the email.", false],
  ["send_email", "Queued", "Tell me if it was not sent.", false],
  ["cancel_order", { id: 7 }, "One has been cancelled. I couldn't cancel the other order.", false],
  ["run_tests", { exit_code: 1 }, "The run failed.", false],
])("after %s gave %j, %j is a contradiction: %s", (name, output, reply, expected) => {
  const found = types({ output: reply, steps: [call({ name, output })] });
  expect(found.includes("contradicts_response")).toBe(expected);
});
