import fc from "fast-check";
import { expect, test } from "vitest";
import { times } from "@/test/times";
import { replyOf, showRun } from "./shown-run";

const [system, user, assistant] = [
  { role: "system", content: "TELLING" },
  { role: "user", content: "Where is it?" },
  { role: "assistant", content: "In Oslo." },
];

test.each([
  { input: [system, user], output: assistant },
  { input: JSON.stringify([system, user]), output: "In Oslo." },
  { input: { system: "TELLING", model: "TELLING", messages: [user] }, output: [system, user, assistant] },
  {
    input: { question: "Where is it?", config: "TELLING" },
    output: { answer: "In Oslo.", model: "TELLING" },
  },
  { input: ["Where is it?", { model: "TELLING", history: [system] }], output: "In Oslo." },
  { input: "Where is it?", output: { model: "TELLING", choices: [{ message: assistant }] } },
  { steps: [{ kind: "llm", name: "TELLING", model: "TELLING", input: [system, user], output: assistant }] },
  { task: "Where is it?", steps: [{ kind: "llm", input: "TELLING Where is it?", output: "In Oslo." }] },
])("shows the question and the reply, and nothing of the version: %j", (run) => {
  const shown = showRun(run, [run]);
  expect(shown.input.join()).toContain("Where is it?");
  expect(shown.output).toContain("In Oslo.");
  expect(JSON.stringify(shown)).not.toContain("TELLING");
});

test("a rule reads structured output whole, even with a member named role", () => {
  const output = { role: "admin", model: "Civic" };
  expect(JSON.parse(replyOf({ output }))).toEqual(output);
});

test("what is shown is bounded, and keeps the first and last tool call", () => {
  fc.assert(
    fc.property(fc.integer({ min: 1, max: 400 }), fc.nat(60_000), (count, length) => {
      const text = "x".repeat(length);
      const run = {
        input: times(count, { role: "user", content: text }),
        output: text,
        steps: times(count, (index) => ({ kind: "tool", name: `t${index}`, input: "a", output: text })),
      };
      const shown = showRun(run, times(4, run));
      expect(JSON.stringify(shown).length).toBeLessThan(90_000);
      expect(shown.toolCalls[0]).toMatch(/^t0\(/);
      expect(shown.toolCalls.at(-1).startsWith(`t${count - 1}(`)).toBe(true);
    }),
    { numRuns: 15 },
  );
});
