import fc from "fast-check";
import { expect, test } from "vitest";
import { ok, START, times } from "@/test/fixture";
import { MAX_TEXT } from "./payload";
import { MAX_STEPS, parseTrace } from "./trace-input";
import { runUsage } from "./usage";

const parse = (fields) => parseTrace(ok(fields), START);

test.each([
  [{ agentId: undefined }, "agentId: is required"],
  [{ agentId: "x".repeat(201) }, "agentId: must be at most 200"],
  [{ success: "yes" }, "success:"],
  [{ durationMs: -1 }, "durationMs:"],
  [{ startedAt: "yesterday" }, "startedAt: must be an ISO 8601 time"],
  [{ startedAt: "2026-02-30T00:00:00Z" }, "startedAt: must be an ISO 8601 time"],
  [{ startedAt: "2030-01-01T00:00:00Z" }, "startedAt: the run ends over a day in the future"],
  [{ steps: [{ kind: "llm", name: "a" }, { name: "b" }] }, "steps.1.kind:"],
  [{ steps: times(MAX_STEPS + 1, {}) }, "steps: a trace has at most"],
])("a faulty field is named (%#)", (fields, message) => {
  expect(parse(fields)).toContain(message);
});

test.each([
  "2026-03-02T10:00:00Z",
  "2026-03-02T12:00:00.000+02:00",
  "2026-03-02T10:00:00.000123",
  "2026-03-02 10:00:00",
])("%s is read as one instant", (startedAt) =>
  expect(parse({ startedAt }).startedAt).toBe(Date.parse("2026-03-02T10:00:00Z")),
);

test("an id may have 200 characters of any width", () => {
  expect(parse({ agentId: "😀".repeat(200) }).agentId).toHaveLength(400);
});

test("NUL and lone surrogates are replaced, at any depth and in keys", () => {
  expect(parse({ task: "a\0b\ud83d", input: { "k\0": ["\udc00", "😀"] } })).toMatchObject({
    task: "a\uFFFDb\uFFFD",
    input: { "k\uFFFD": ["\uFFFD", "😀"] },
  });
});

test("oversized text is cut between characters, marked, and not cut again", () => {
  const { task, output } = parse({
    task: `a${"😀".repeat(MAX_TEXT)}`,
    output: { image: "x".repeat(1e6), alt: "kept" },
  });
  expect(task).toMatch(/😀… \[cut: \d+ more characters\]$/u);
  expect(output.alt).toBe("kept");
  expect(output.image.length).toBeLessThan(MAX_TEXT + 50);
  expect(parse({ task, output })).toMatchObject({ task, output });
});

test("images give way to the text after them", () => {
  const url = `data:image/jpeg;base64,${"Qk1".repeat(30_000)}`;
  const { input, output } = parse({
    input: [...Array(5).fill({ url }), { text: "Same dog?" }],
    output: `${url} Yes.`,
  });
  const note = `[cut: ${url.length} characters of base64]`;
  expect(input).toEqual([...Array(5).fill({ url: note }), { text: "Same dog?" }]);
  expect(output).toBe(`${note} Yes.`);
});

test("endless nesting is cut", () => {
  const input = JSON.parse("[".repeat(50_000) + "]".repeat(50_000));
  expect(JSON.stringify(parse({ input }).input)).toContain("nested too deeply");
});

test("an error object keeps what tells its class", () => {
  expect(parse({ error: { name: "APIError", message: "no", status: 503 } }).error).toBe(
    "APIError: no (status 503)",
  );
});

test("usage is summed at the deepest steps, and unknown stays unknown", () => {
  const steps = [
    { id: "outer", kind: "other", name: "chain", usage: { inputTokens: 30, outputTokens: 7 } },
    { id: "middle", parentId: "outer", kind: "other", name: "node" },
    { parentId: "middle", kind: "llm", name: "a", usage: { inputTokens: 10 } },
    { parentId: "middle", kind: "llm", name: "b", usage: { inputTokens: 20 } },
  ];
  expect(runUsage(parse({ steps }), [])).toMatchObject({ inputTokens: 30, outputTokens: 7, costUsd: null });
});

test("any value in any field gives a storable trace or a message", () => {
  const field = fc.constantFrom(
    "id",
    "agentId",
    "task",
    "error",
    "input",
    "usage",
    "steps",
    "startedAt",
    "configVersion",
  );
  fc.assert(
    fc.property(field, fc.jsonValue({ stringUnit: "binary" }), (name, value) => {
      const result = parse({ [name]: value });
      if (typeof result === "string") expect(result).toContain(name);
      else expect(JSON.stringify(result)).not.toMatch(/(?<!\\)\\u(0000|d[89a-f])/);
    }),
    { numRuns: 500 },
  );
});
