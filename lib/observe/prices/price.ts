import { z } from "zod";
import { requiredText } from "@/lib/platform/core/text";

const usd = z.number().min(0).max(1e6);

const priceSchema = z.object({
  model: requiredText(200).describe("A name, or the start of names followed by *"),
  inputUsdPerMillion: usd,
  outputUsdPerMillion: usd,
  cacheReadUsdPerMillion: usd
    .nullish()
    .describe("By default the model's usual share of the input price, or a tenth"),
  cacheWriteUsdPerMillion: usd
    .nullish()
    .describe("By default the model's usual share of the input price, or all of it"),
});

export const priceTableSchema = z.object({
  prices: z
    .array(priceSchema)
    .max(500)
    .refine(
      (prices) => new Set(prices.map(({ model }) => model)).size === prices.length,
      "has a model twice",
    ),
});

export type Price = z.infer<typeof priceSchema>;

/** What a million tokens of each kind cost, in dollars. */
export interface Rates {
  input: number;
  output: number;
  cacheRead: number;
  cacheWrite: number;
}
