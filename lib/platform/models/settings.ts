import { z } from "zod";
import { requiredText } from "@/lib/platform/core/text";
import { MINUTE } from "@/lib/platform/core/time";

export const DEFAULT_TIMEOUT = 3 * MINUTE;
export const MAX_TIMEOUT = 10 * MINUTE;

export const modelSettings = z
  .object({
    provider: z.enum(["anthropic", "openai", "openai-compatible"]),
    model: requiredText(200),
    baseUrl: z
      .url({ protocol: /^https?$/, error: "must be an http or https URL" })
      .nullish()
      .describe("Up to and including /v1"),
    apiKey: z
      .string()
      .trim()
      .max(2000)
      .regex(/^[\x20-\x7e]*$/, "must be printable ASCII")
      .nullish(),
    maxCalls: z.int().min(1).max(10).default(3).describe("For one answer, corrections included"),
    maxOutputTokens: z.int().min(256).max(128_000).default(4000).describe("For one call, reasoning included"),
    timeoutMs: z
      .int()
      .min(1)
      .max(MAX_TIMEOUT)
      .optional()
      .describe("For one answer, retries and corrections included. 3 minutes if absent"),
  })
  .refine(({ provider, baseUrl }) => provider !== "openai-compatible" || baseUrl, {
    path: ["baseUrl"],
    error: "is required for an OpenAI-compatible endpoint",
  });

export type ModelSettings = z.output<typeof modelSettings>;

export function baseUrlOf({ provider, baseUrl }: ModelSettings): URL {
  return new URL(
    baseUrl ?? (provider === "anthropic" ? "https://api.anthropic.com/v1" : "https://api.openai.com/v1"),
  );
}
