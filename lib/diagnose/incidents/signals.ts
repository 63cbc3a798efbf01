import { formatDuration, formatPercent } from "@/lib/platform/core/format";
import type { Run } from "@/lib/observe/traces/recent-runs";
import type { Baseline, Signal } from "./detector";

/** A run is slow when it is this much over the usual P75, and by enough for a person to notice. */
const SLOW = { factor: 1.25, atLeastMs: 50 };

function quantile(values: number[], fraction: number): number {
  return Float64Array.from(values).sort()[Math.floor(fraction * (values.length - 1))]!;
}

/** The change looked for is four times the odds of a bad run, and at least `minRise` more of them. */
function baseline(reference: number[], limit: number, floor: number, minRise: number): Baseline {
  const seen = (reference.filter((value) => value > limit).length + 0.5) / (reference.length + 1);
  const usualRate = Math.min(
    Math.max(seen + Math.sqrt((seen * (1 - seen)) / reference.length) / 2, floor),
    0.98,
  );
  const changedRate = Math.min(Math.max((4 * usualRate) / (1 + 3 * usualRate), usualRate + minRise), 0.999);
  return { limit, usualRate, changedRate };
}

export interface RunSignal extends Signal {
  title: string;
  /** Null when a run says nothing about this signal. */
  valueOf(run: Pick<Run, "success" | "durationMs">): number | null;
  /** As in "success is 62%". */
  subject: string;
  describe(values: number[]): string;
}

export const SIGNALS = {
  success: {
    title: "Success fell",
    warmUp: 30,
    valueOf: (run) => Number(!run.success),
    baselineOf: (reference) => baseline(reference, 0.5, 0.01, 0.1),
    subject: "Success",
    describe: (values) => formatPercent(values.filter((value) => value === 0).length / values.length),
  },
  latency: {
    title: "Latency rose",
    warmUp: 50,
    valueOf: (run) => (run.success ? Math.round(run.durationMs) : null),
    baselineOf(reference) {
      const p75 = quantile(reference, 0.75);
      return baseline(reference, Math.max(p75 * SLOW.factor, p75 + SLOW.atLeastMs), 0.05, 0.25);
    },
    subject: "P75 latency",
    describe: (values) => formatDuration(quantile(values, 0.75)),
  },
} satisfies Record<string, RunSignal>;

export type SignalName = keyof typeof SIGNALS;
export const SIGNAL_NAMES = Object.keys(SIGNALS) as SignalName[];
