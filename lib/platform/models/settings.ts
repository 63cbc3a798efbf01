import { z } from "zod";
import { requiredText } from "@/lib/platform/core/text";

export const modelSettings = z
  .object({
    provider: z.enum(["anthropic", "openai-compatible"]),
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
    maxOutputTokens: z.int().min(256).max(64_000).default(4000).describe("For one call"),
  })
  .refine(({ provider, baseUrl }) => provider === "anthropic" || baseUrl, {
    path: ["baseUrl"],
    error: "is required for an OpenAI-compatible endpoint",
  });

export type ModelSettings = z.output<typeof modelSettings>;
