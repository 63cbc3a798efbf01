import { expect, test } from "vitest";
import { setPrices } from "@/lib/observe/prices/set-prices";
import { getTrace } from "@/lib/observe/traces/get-trace";
import { openFixture, times } from "@/test/fixture";
import { otlpRequest, span, TRACE_ID } from "@/test/otlp";
import { ingestSpans } from "./ingest-spans";

const under = (prefix, counts) =>
  Object.fromEntries(Object.entries(counts).map(([name, count]) => [prefix + name, count]));
const genAi = (counts) => ({ "gen_ai.request.model": "house", ...under("gen_ai.usage.", counts) });

// Each is 1,000 tokens in, of which 300 were read from the cache and 100 written to it, and 50 out, of which 20 reasoning.
const CALLS = {
  "GenAI's conventions": genAi({
    input_tokens: 1000,
    output_tokens: 50,
    "cache_read.input_tokens": 300,
    "cache_creation.input_tokens": 100,
    "reasoning.output_tokens": 20,
  }),
  "Pydantic AI's details": genAi({
    input_tokens: 1000,
    output_tokens: 50,
    "details.cache_read_tokens": 300,
    "details.cache_write_tokens": 100,
    "details.thoughts_tokens": 20,
  }),
  "a cache beside the input": genAi({
    input_tokens: 600,
    output_tokens: 50,
    total_tokens: 1050,
    cache_read_input_tokens: 300,
    cache_write_input_tokens: 100,
    reasoning_tokens: 20,
  }),
  "reasoning beside the output": genAi({
    input_tokens: 1000,
    output_tokens: 30,
    total_tokens: 1050,
    cached_input_tokens: 300,
    cache_write_tokens: 100,
    reasoning_tokens: 20,
  }),
  "an older ADK": genAi({
    input_tokens: 1000,
    output_tokens: 30,
    "cache_read.input_tokens": 300,
    "cache_write.input_tokens": 100,
    "experimental.reasoning_tokens": 20,
  }),
  OpenInference: {
    "openinference.span.kind": "LLM",
    "llm.model_name": "house",
    ...under("llm.token_count.", {
      prompt: 1000,
      completion: 50,
      total: 1050,
      "prompt_details.cache_read": 300,
      "prompt_details.cache_write": 100,
      "completion_details.reasoning": 20,
    }),
  },
  "the AI SDK": {
    "ai.operationId": "ai.generateText.doGenerate",
    "ai.model.id": "house",
    ...under("ai.usage.", {
      inputTokens: 1000,
      outputTokens: 50,
      "inputTokenDetails.cacheReadTokens": 300,
      "inputTokenDetails.cacheWriteTokens": 100,
      reasoningTokens: 20,
    }),
  },
};

test.each(Object.keys(CALLS))("cached and reasoning tokens are counted once, from %s", async (name) => {
  const { context, db } = await openFixture();
  await setPrices(context, [
    {
      model: "house",
      inputUsdPerMillion: 10,
      outputUsdPerMillion: 100,
      cacheReadUsdPerMillion: 2,
      cacheWriteUsdPerMillion: 20,
    },
  ]);
  const repeated = under("gen_ai.usage.", { input_tokens: 2000, "cache_read.input_tokens": 600 });
  const root = span(1, 0, { "gen_ai.operation.name": "invoke_agent", ...repeated }, { ms: 900 });
  await ingestSpans(context, otlpRequest([root, ...times(2, (index) => span(2 + index, 1, CALLS[name]))]));
  expect((await getTrace(db.read, TRACE_ID)).usage).toEqual({
    inputTokens: 2000,
    outputTokens: 100,
    cacheReadTokens: 600,
    cacheWriteTokens: 200,
    reasoningTokens: 40,
    costUsd: 0.0272,
  });
});

test("LlamaIndex's preparing of a call is no call of unknown cost", async () => {
  const { context, db } = await openFixture();
  const llm = { "openinference.span.kind": "LLM", "llm.model_name": "gpt-4o" };
  const spans = [
    span(1, 0, { "openinference.span.kind": "AGENT" }, { ms: 900 }),
    span(2, 1, llm, { name: "OpenAI._prepare_chat_with_tools" }),
    span(3, 1, { ...llm, ...under("llm.token_count.", { prompt: 1000, completion: 100 }) }),
  ];
  await ingestSpans(context, otlpRequest(spans));
  expect((await getTrace(db.read, TRACE_ID)).usage.costUsd).toBe(0.0035);
});
