import { z } from "zod";
import { formatCount, formatPercent } from "@/lib/platform/core/format";
import { USUAL_TURNS } from "@/lib/diagnose/latency/savings";
import { KEYS } from "./contribution";
import type { Counters } from "./read-counters";

export const bottleneckSchema = z.object({
  kind: z.enum(["cache", "parallel", "turns", "prompt"]),
  title: z.string(),
  advice: z.string(),
  gainMs: z.number().describe("Estimated, per run"),
});

export type Bottleneck = z.infer<typeof bottleneckSchema>;

const REMEDIES = {
  cache: [
    "Repeated identical calls",
    "repeat a call that they have made already. Cache its result within the run.",
  ],
  parallel: [
    "Tool calls in series",
    "make calls in a row that do not seem to depend on each other. Run them together.",
  ],
  turns: [
    "Many turns",
    `make over ${USUAL_TURNS} model calls. Ask for more in each, or give tools that do more at once.`,
  ],
} as const;

const LONG_PROMPT_TOKENS = 2000;
const TRIMMED_PART = 0.25;
const MIN_CALLS = 20;
/** A gain under this part of the run is not worth anyone's work. */
const WORTH_TELLING = 0.02;

/** From how this agent's own model calls slow down as their prompts grow. */
function longPrompts({ byKey }: Counters, runs: number): Bottleneck[] {
  const calls = byKey.get(KEYS.prompt("x"))?.count ?? 0;
  const [x, y, xx, xy] = (["x", "y", "xx", "xy"] as const).map(
    (term) => (byKey.get(KEYS.prompt(term))?.total ?? 0) / calls,
  ) as [number, number, number, number];
  const variance = xx - x * x;
  if (calls < MIN_CALLS || x < LONG_PROMPT_TOKENS || variance < (0.05 * x) ** 2) return [];
  const msPerToken = Math.min((xy - x * y) / variance, y / x);
  const advice = `Prompts average ${formatCount(x)} tokens, and each 1,000 adds about ${formatCount(msPerToken * 1000)} ms. The gain is for trimming a quarter.`;
  return [
    { kind: "prompt", title: "Long prompts", advice, gainMs: (msPerToken * TRIMMED_PART * x * calls) / runs },
  ];
}

/** The largest gain first. */
export function bottlenecks(counters: Counters, runs: number, meanMs: number): Bottleneck[] {
  const saved = (Object.keys(REMEDIES) as (keyof typeof REMEDIES)[]).map((kind): Bottleneck => {
    const { count = 0, total = 0 } = counters.byKey.get(KEYS.saving(kind)) ?? {};
    const [title, advice] = REMEDIES[kind];
    return { kind, title, advice: `${formatPercent(count / runs)} of runs ${advice}`, gainMs: total / runs };
  });
  return [...saved, ...longPrompts(counters, runs)]
    .filter(({ gainMs }) => gainMs > WORTH_TELLING * meanMs)
    .sort((a, b) => b.gainMs - a.gainMs);
}
