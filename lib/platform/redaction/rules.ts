import { z } from "zod";
import { patternFault } from "./patterns";

const pattern = z.strictObject({
  name: z
    .string()
    .regex(/^[a-z]{1,20}$/, "must be 1 to 20 letters from a to z")
    .describe("Shown in its marks"),
  pattern: z
    .string()
    .max(1000, { abort: true })
    .superRefine((text, context) => {
      const message = patternFault(text);
      if (message) context.addIssue({ code: "custom", message });
    })
    .describe("A regular expression in RE2's syntax"),
});

export const redactionRules = z
  .strictObject({
    presets: z.array(z.enum(["keys", "cards", "emails"])).default([]),
    patterns: z.array(pattern).max(20).default([]),
  })
  .meta({ id: "Redaction" });

export type RedactionRules = z.output<typeof redactionRules>;
