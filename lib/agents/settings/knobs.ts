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
        .describe("Where the config keeps this knob, if not at the top under its name"),
      min: z.number().min(0).optional(),
      max: z.number().min(0).optional(),
    })
    .refine(({ min = 0, max = Infinity }) => min <= max, "min must not be over max"),
);

export type KnobSettings = z.output<typeof knobSettings>;
