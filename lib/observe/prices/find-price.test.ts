import { calcPrice, waitForUpdate } from "@pydantic/genai-prices";
import fc from "fast-check";
import { expect, test, vi } from "vitest";
import { stepCost } from "@/lib/observe/traces/usage";
import { START } from "@/test/runs";
import { findPrice } from "./find-price";

const own = (model, fields = {}) => ({ model, inputUsdPerMillion: 2, outputUsdPerMillion: 8, ...fields });

test.each([
  ["gpt-4o-2024-08-06", "gpt-4o"],
  ["openai/gpt-4o", "gpt-4o"],
  ["openai:GPT-4o", "gpt-4o"],
  ["openrouter/openai/gpt-4o-2024-11-20", "gpt-4o"],
  ["azure/gpt-4o-2024-11-20", "azure/gpt-4o"],
  ["gpt-4o-2024-05-13", "gpt-4o-2024-05-13"],
  ["eu.anthropic.claude-sonnet-4-20250514-v1:0", "claude-sonnet-4"],
  ["claude-sonnet-4@20250514", "claude-sonnet-4"],
  ["claude-3-5-haiku-20241022", "claude-3-5-haiku-latest"],
  ["ollama/house-7b", "house-*"],
  ["house-large-0613", "house-large"],
  ["gpt-4o-mini", undefined],
  ["gpt-4o-mini-2024-07-18", undefined],
  ["claude-sonnet-4-5", undefined],
  ["ft:gpt-4o", undefined],
])("the operator's price for %s is that of %s", (model, row) => {
  const prices = [
    "gpt-4o",
    "azure/gpt-4o",
    "gpt-4o-2024-05-13",
    "claude-sonnet-4",
    "claude-3-5-haiku-latest",
    "house-*",
    "house-large",
  ];
  const found = findPrice(
    model,
    prices.map((name) => own(name)),
    START,
  );
  expect(found?.provider === null ? found.name : undefined).toBe(row);
});

test.each([
  ["gpt-4o-2024-08-06", 2.5],
  ["gpt-4o-2024-05-13", 5],
  ["gpt-4o-mini", 0.15],
  ["our-gateway/gpt-4o-mini", 0.15],
  ["text-embedding-3-small", 0.02],
  ["anthropic:claude-sonnet-4-5-20250929", 3],
  ["bedrock/us.anthropic.claude-sonnet-4-5-20250929-v1:0", 3.3],
  ["models/gemini-2.0-flash-001", 0.1],
  ["groq/llama-3.3-70b-versatile", 0.59],
  ["gpt-5-nano-distilled", undefined],
  ["gemini-1.5-flash-8b", undefined],
  ["deepseek-r1:8b", undefined],
  ["some-host/deepseek-r1", undefined],
  ["ollama/gpt-oss-120b", undefined],
  ["whisper-1", undefined],
  ["__proto__", undefined],
])("the shipped input price of %s is %s, with no request made", (model, input) => {
  const fetch = vi.spyOn(globalThis, "fetch");
  expect(findPrice(model, [], START)?.input).toBe(input);
  expect(fetch).not.toHaveBeenCalled();
  fetch.mockRestore();
});

test("cache prices that the operator left out follow the model's list price, or else the usual share", () => {
  const prices = [
    own("gpt-4o"),
    own("claude-haiku-4-5"),
    own("house"),
    own("set", { cacheReadUsdPerMillion: 0, cacheWriteUsdPerMillion: 3 }),
  ];
  expect(prices.map(({ model }) => findPrice(model, prices, START))).toMatchObject([
    { cacheRead: 1, cacheWrite: 2 },
    { cacheRead: 0.2, cacheWrite: 2.5 },
    { cacheRead: 0.2, cacheWrite: 2 },
    { cacheRead: 0, cacheWrite: 3 },
  ]);
});

test("a call costs what the package itself makes it, in any tier, on any date and at any hour", async () => {
  const models = (await waitForUpdate()).flatMap((provider) =>
    provider.models
      .filter(({ prices }) => /tiers|constraint/.test(JSON.stringify(prices)))
      .map(({ id }) => ({ id, providerId: provider.id }))
      .filter(({ id, providerId }) => findPrice(`${providerId}/${id}`, [], START)),
  );
  expect(models.length).toBeGreaterThan(30);
  const tokens = fc.constantFrom(0, 1, 5000, 100_000, 200_000, 272_000);
  const hours = fc.integer({ min: -15_000, max: 15_000 });
  fc.assert(
    fc.property(
      fc.constantFrom(...models),
      hours,
      tokens,
      tokens,
      tokens,
      (model, hour, fresh, read, written) => {
        const [at, inputTokens] = [START + hour * 3_600_000, fresh + read + written];
        const usage = { inputTokens, cacheReadTokens: read, cacheWriteTokens: written, outputTokens: 700 };
        const theirs = calcPrice(
          {
            input_tokens: inputTokens,
            cache_read_tokens: read,
            cache_write_tokens: written,
            output_tokens: 700,
          },
          model.id,
          { providerId: model.providerId, timestamp: new Date(at) },
        );
        const step = { kind: "llm", model: `${model.providerId}/${model.id}`, usage };
        expect(stepCost(step, [], at)).toBeCloseTo(theirs.total_price, 9);
      },
    ),
    { seed: 1, numRuns: 600 },
  );
});
