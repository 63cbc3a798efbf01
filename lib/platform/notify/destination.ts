import { z } from "zod";
import { requiredText } from "@/lib/platform/core/text";
import { topic } from "@/lib/platform/events/topics";
import { agentPatterns } from "@/lib/platform/access/scope";

const httpUrl = z
  .url({ protocol: /^https?$/, error: "must be an http or https URL", abort: true })
  .max(2000)
  .refine((url) => !new URL(url).username && !new URL(url).password, "must not hold a user name or password");

const common = {
  name: requiredText(100),
  topics: z.array(topic).min(1, "choose at least one").default(topic.options),
  agents: agentPatterns.nullish().describe("Whose events it gets. By default, all that its maker reaches"),
};

export const destinationInput = z.discriminatedUnion("kind", [
  z.object({ ...common, kind: z.literal("slack"), url: httpUrl.describe("An incoming webhook") }),
  z.object({
    ...common,
    kind: z.literal("telegram"),
    botToken: z
      .string()
      .trim()
      .regex(/^\d+:[\w-]+$/, "must look like 123456:ABC-DEF"),
    chatId: z.union([requiredText(100), z.int()]),
    url: httpUrl.default("https://api.telegram.org").describe("The Bot API server"),
  }),
  z.object({ ...common, kind: z.literal("webhook"), url: httpUrl }),
]);

export type DestinationInput = z.output<typeof destinationInput>;

export type Target =
  | { kind: "slack"; url: string }
  | { kind: "telegram"; url: string; botToken: string; chatId: string | number }
  | { kind: "webhook"; url: string; secret: string };
