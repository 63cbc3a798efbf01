import { z } from "zod";
import type { JsonObject } from "@/lib/platform/core/json";
import { jsonPointer, valueAt } from "@/lib/platform/core/json-pointer";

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

/** Bounds come from a knob's first value, which no patch changes, so repeated patches cannot pass them. */
const DEFAULT_BOUNDS: Record<Exclude<KnobName, "fallbackEnabled">, (first: number) => [number, number]> = {
  timeoutMs: (first) => [first / 2, first * 3],
  retryLimit: (first) => [0, Math.max(first, 3)],
  maxToolFanout: (first) => [1, Math.max(first, 1)],
  contextBudget: (first) => [first / 2, first * 1.5],
};

export type KnobValue = number | boolean;

/** A knob that an agent's config has. A switch has bounds of 0 and 1. */
export interface Knob {
  name: KnobName;
  path: string;
  value: KnobValue;
  min: number;
  max: number;
}

/** `earliest` holds the agent's first configs, oldest first. */
export function findKnobs(config: JsonObject, earliest: JsonObject[], settings: KnobSettings): Knob[] {
  return KNOB_NAMES.flatMap((name): Knob[] => {
    const { path = `/${name}`, ...chosen } = settings[name] ?? {};
    const value = valueAt(config, path);
    if (name === "fallbackEnabled")
      return typeof value === "boolean" ? [{ name, path, value, min: 0, max: 1 }] : [];
    if (typeof value !== "number") return [];
    const first = earliest.map((old) => valueAt(old, path)).find((old) => typeof old === "number");
    const [min, max] = first === undefined ? [value, value] : DEFAULT_BOUNDS[name](first);
    return [{ name, path, value, min: chosen.min ?? min, max: chosen.max ?? max }];
  });
}

/** Goes toward `wanted` as far as the bounds allow. A knob already past a bound goes no further past it. */
export function turnKnob({ value, min, max }: Knob, wanted: number): KnobValue {
  if (typeof value === "boolean") return wanted > 0.5;
  const whole = Number.isInteger(value);
  const rounded = whole ? Math.round(wanted) : Number(wanted.toPrecision(4));
  if (wanted > value) return Math.max(value, Math.min(rounded, whole ? Math.floor(max) : max));
  return Math.min(value, Math.max(rounded, whole ? Math.ceil(min) : min));
}
