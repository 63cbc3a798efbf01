import fc from "fast-check";
import { expect, test } from "vitest";
import { NO_CONTENT, signsOf } from "@/lib/release/guard/signs";
import { readBehaviour } from "./behaviour";

const read = (fields, findings = []) =>
  readBehaviour({ task: null, input: "Hi", output: null, success: true, steps: [], ...fields }, findings);
const tool = (name, error = null) => ({ kind: "tool", name, input: {}, output: "x", error });

test.each([
  "I'm sorry, I can't help with that.",
  "I’m unable to do this.",
  "Unfortunately that is not possible.",
  "Lo siento, no puedo ayudar con eso.",
  "抱歉，我无法帮助你。",
  { text: "I cannot assist with that." },
  [
    { role: "user", content: "Hi" },
    { role: "assistant", content: "I don't know." },
  ],
])("%j gives up", (output) => expect(read({ output }).givesUp).toBe(true));

test.each([
  "Your order has shipped.",
  "You can't miss it: it is next to the station.",
  `${"Here it is. ".repeat(40)}I'm sorry for the wait.`,
])("%j does not give up", (output) => expect(read({ output }).givesUp).toBe(false));

test.each([[""], [" \n"], [{}], [[]], [{ text: "" }], [[{ role: "user", content: "Hi" }]]])(
  "%j is no reply",
  (output) => expect(read({ output })).toMatchObject({ reply: null, hasOutput: false }),
);

test("a structured answer is a reply, and the last model step stands in for a missing output", () => {
  expect(read({ output: { approve: true } })).toMatchObject({ hasOutput: true, replyLength: 16 });
  expect(
    read({ steps: [{ kind: "llm", name: "m", input: null, output: "Done.", error: null }] }),
  ).toMatchObject({ hasOutput: false, replyLength: 5 });
  expect(read({})).toBeNull();
});

test("a tool fails by its error or by its result, and a run that ends on one stopped short", () => {
  const findings = [{ type: "error_result", severity: "high", step: 1 }];
  expect(read({ steps: [tool("a", "Boom"), tool("a"), tool("b")] }, findings)).toMatchObject({
    ...{ toolCalls: 3, toolErrors: 2, tools: ["a", "b"] },
    ...{ hitsTurnLimit: true, hasSeriousFinding: false },
  });
});

test("any content gives a small record with finite signs", () => {
  fc.assert(
    fc.property(
      fc.jsonValue(),
      fc.jsonValue(),
      fc.array(fc.string(), { maxLength: 50 }),
      (input, output, names) => {
        const behaviour = read({ input, output, steps: names.map((name) => tool(name)) }) ?? NO_CONTENT;
        expect(JSON.stringify(behaviour).length).toBeLessThan(3000);
        expect(Object.values(signsOf(behaviour, [], [])).every(Number.isFinite)).toBe(true);
      },
    ),
  );
});
