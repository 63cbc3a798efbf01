import { z } from "zod";
import { requiredText } from "@/lib/platform/core/text";

const usd = z.number().min(0).max(1e6);

const priceSchema = z.object({
  model: requiredText(200).describe("A name, or the start of names followed by *"),
  inputUsdPerMillion: usd,
  outputUsdPerMillion: usd,
  cacheReadUsdPerMillion: usd.nullish(),
  cacheWriteUsdPerMillion: usd.nullish(),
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

/** The exact name, else the longest pattern that fits. */
export function priceOf(model: string, prices: Price[]): Price | undefined {
  return (
    prices.find((price) => price.model === model) ??
    prices
      .filter((price) => price.model.endsWith("*") && model.startsWith(price.model.slice(0, -1)))
      .sort((a, b) => b.model.length - a.model.length)[0]
  );
}
