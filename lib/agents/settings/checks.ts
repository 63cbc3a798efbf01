import { z } from "zod";
import { requiredText } from "@/lib/platform/core/text";

const FRUSTRATION_PHRASES = [
  "I keep asking",
  "I keep telling you",
  "I already told you",
  "did you actually",
  "still not working",
  "still doesn't work",
  "how many times",
  "not what I asked",
  "you're not listening",
  "this is ridiculous",
  "stop",
];

export const checkSettings = z.strictObject({
  strict: z.boolean().default(false).describe("An unknown tool is high, and any high finding scores 0"),
  toolCalls: z.boolean().default(true).describe("Check the names and arguments of tool calls"),
  toolResults: z.boolean().default(true).describe("Check what tools return"),
  reply: z.boolean().default(true).describe("Check the reply against the rest of the run"),
  frustration: z.boolean().default(true).describe("Look for frustration in the user's messages"),
  unsupportedShare: z
    .number()
    .min(0)
    .max(1)
    .default(0.3)
    .describe("The share of a reply's identifiers, amounts and dates without support that is a finding"),
  frustrationPhrases: z
    .array(requiredText(100))
    .max(100)
    .default(() => [...FRUSTRATION_PHRASES])
    .describe(
      "Plain text. Several words match anywhere; a single word only as a sentence of its own; a final ? only in a question",
    ),
});

export type CheckSettings = z.output<typeof checkSettings>;
