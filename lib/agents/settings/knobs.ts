import { z } from "zod";
import { jsonPointer } from "@/lib/platform/core/json-pointer";

const knobName = z.enum(["timeoutMs", "retryLimit", "maxToolFanout", "contextBudget", "fallbackEnabled"]);
export type KnobName = z.infer<typeof knobName>;
export const KNOB_NAMES = knobName.options;

export const knobSettings = z.partialRecord(
  knobName,
  z
    .strictObject({
      path: jsonPointer
        .optional()
        .describe("A JSON Pointer to this knob in the config, if not at the top under its name"),
      min: z.number().min(0).optional().describe("The lowest value that the strategy may set"),
      max: z.number().min(0).optional().describe("The highest"),
    })
    .refine(({ min = 0, max = Infinity }) => min <= max, "min must not be over max"),
);

export type KnobSettings = z.output<typeof knobSettings>;
