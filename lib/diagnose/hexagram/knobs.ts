import { KNOB_NAMES, type KnobName, type KnobSettings } from "@/lib/agents/settings/knobs";
import type { JsonObject } from "@/lib/platform/core/json";
import { valueAt } from "@/lib/platform/core/json-pointer";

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

/** A knob's key may be in any case: `timeout_ms`, `TIMEOUT_MS` or `timeout-ms`. The exact name comes first. */
function pathOf(name: KnobName, config: JsonObject): string {
  const isSpelling = (key: string) => key.replace(/[_-]/g, "").toLowerCase() === name.toLowerCase();
  return `/${name in config ? name : (Object.keys(config).find(isSpelling) ?? name)}`;
}

/** `earliest` holds the agent's first configs, oldest first. */
export function findKnobs(config: JsonObject, earliest: JsonObject[], settings: KnobSettings): Knob[] {
  return KNOB_NAMES.flatMap((name): Knob[] => {
    const { path = pathOf(name, config), ...chosen } = settings[name] ?? {};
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
