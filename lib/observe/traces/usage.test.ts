import fc from "fast-check";
import { expect, test } from "vitest";
import { ok, START } from "@/test/runs";
import { parseTrace } from "./trace-input";
import { runUsage } from "./usage";

const PRICES = [
  { model: "house", inputUsdPerMillion: 10, outputUsdPerMillion: 50, cacheWriteUsdPerMillion: 20 },
];
const call = (usage, fields = {}) => ({ kind: "llm", name: "chat", model: "house", usage, ...fields });
const usageOf = (...steps) => runUsage(parseTrace(ok({ steps }), START), PRICES, START);

const SHAPES = {
  ours: ({ fresh, read, text, thought }) => ({
    inputTokens: fresh + read,
    outputTokens: text + thought,
    cacheReadTokens: read,
    reasoningTokens: thought,
  }),
  "OpenAI chat": ({ fresh, read, text, thought }) => ({
    prompt_tokens: fresh + read,
    completion_tokens: text + thought,
    total_tokens: fresh + read + text + thought,
    prompt_tokens_details: { cached_tokens: read, audio_tokens: 0 },
    completion_tokens_details: { reasoning_tokens: thought },
  }),
  "OpenAI responses": ({ fresh, read, text, thought }) => ({
    input_tokens: fresh + read,
    output_tokens: text + thought,
    input_tokens_details: { cached_tokens: read },
    output_tokens_details: { reasoning_tokens: thought },
  }),
  Anthropic: ({ fresh, read, text, thought }) => ({
    input_tokens: fresh,
    cache_read_input_tokens: read,
    cache_creation_input_tokens: null,
    output_tokens: text + thought,
  }),
  LiteLLM: ({ fresh, read, text, thought }) => ({
    prompt_tokens: fresh + read,
    completion_tokens: text + thought,
    cache_read_input_tokens: read,
  }),
  Gemini: ({ fresh, read, text, thought }) => ({
    promptTokenCount: fresh + read,
    cachedContentTokenCount: read,
    ...(text > 0 && { candidatesTokenCount: text }),
    thoughtsTokenCount: thought,
    totalTokenCount: fresh + read + text + thought,
  }),
  Bedrock: ({ fresh, read, text, thought }) => ({
    inputTokens: fresh,
    cacheReadInputTokens: read,
    outputTokens: text + thought,
    totalTokens: fresh + read + text + thought,
  }),
  "AI SDK": ({ fresh, read, text, thought }) => ({
    inputTokens: fresh + read,
    inputTokenDetails: { noCacheTokens: fresh, cacheReadTokens: read },
    outputTokens: text + thought,
    outputTokenDetails: { textTokens: text, reasoningTokens: thought },
    totalTokens: fresh + read + text + thought,
  }),
};

test.each(Object.keys(SHAPES))("a call has one cost, in the shape of %s too", (shape) => {
  const count = fc.oneof(fc.nat(3), fc.nat(100_000));
  fc.assert(
    fc.property(fc.record({ fresh: count, read: count, text: count, thought: count }), (used) => {
      const { fresh, read, text, thought } = used;
      expect(usageOf(call(SHAPES[shape](used)))).toMatchObject({
        inputTokens: fresh + read,
        outputTokens: text + thought,
        cacheReadTokens: read,
        costUsd: expect.closeTo((10 * fresh + read + 50 * (text + thought)) / 1e6, 9),
      });
    }),
    { seed: 1, numRuns: 300 },
  );
});

test("a part that is larger than its total was counted beside it", () => {
  const usage = {
    inputTokens: 100,
    cacheReadTokens: 900,
    cacheWriteTokens: 1000,
    outputTokens: 5,
    reasoningTokens: 95,
  };
  expect(usageOf(call(usage))).toEqual({ ...usage, inputTokens: 2000, outputTokens: 100, costUsd: 0.0269 });
});

test("a wrong count under one of our names is refused, and under another name is passed over", () => {
  expect(parseTrace(ok({ usage: { cacheReadTokens: -1 } }), START)).toContain("usage.cacheReadTokens");
  expect(parseTrace(ok({ usage: { inputTokens: 4, prompt_tokens: "x" } }), START).usage).toEqual({
    inputTokens: 4,
  });
});

const USED = { inputTokens: 1000, outputTokens: 0 };

test.each([
  ["a model with no price", [call(USED, { model: "other" })], null],
  ["a call that reports no usage", [call(null)], null],
  ["a call that failed", [call(null, { error: "503" })], 0.01],
  ["an embedding that reports no usage", [call(null, { model: "text-embedding-3-small" })], 0.01],
  ["a wrapper around a call", [call(null, { id: "a" }), call(USED, { parentId: "a" })], 0.02],
  ["a call inside one that reports for it", [call(USED, { id: "a" }), call(null, { parentId: "a" })], 0.02],
])("the cost of a run with a priced call and %s", (_, steps, cost) => {
  expect(usageOf(call(USED), ...steps).costUsd).toBe(cost);
});
