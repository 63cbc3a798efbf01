import { z } from "zod";
import { route } from "@/lib/http/route";
import { MAX_TEXT } from "@/lib/observe/traces/payload";
import { redactionRules } from "@/lib/platform/redaction/rules";
import { tryRedaction } from "@/lib/platform/redaction/stored-rules";

export const POST = route({
  summary: "Redact a text, and store nothing",
  access: "operate",
  body: z.object({
    text: z.string().max(MAX_TEXT),
    rules: redactionRules.optional().describe("By default, those that are saved"),
  }),
  answer: z.object({ text: z.string() }),
  handle: async ({ db, body }) => ({ text: await tryRedaction(db, body.text, body.rules) }),
});
