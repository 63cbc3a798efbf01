import { z } from "zod";
import { DAY, HOUR, type Range } from "@/lib/platform/core/time";
import { levelSchema, type Level } from "./contrast";

/** A bad period that ended by itself. */
export const episodeSchema = z.object({
  from: z.number(),
  to: z.number(),
  /** When its end was found. */
  closedAt: z.number(),
  level: levelSchema,
});

/** How long an expected alarm may last, and how bad it may be, before it is an incident. */
export const routineSchema = z.object({
  until: z.number(),
  level: levelSchema,
  /** It goes with a slow period, and does not repeat an episode of its own. */
  isWithSlowness: z.boolean(),
});

export type Episode = z.infer<typeof episodeSchema>;
export type Routine = z.infer<typeof routineSchema>;

export const MAX_EPISODES = 24;

/** A nightly job may skip the weekend, and a weekly pattern may go unnoticed for a week or two. */
const CYCLES = [
  { period: DAY, within: 4, slack: HOUR },
  { period: 7 * DAY, within: 4, slack: 2 * HOUR },
];

/** What to expect of an alarm at `at`, if an episode no worse than `worst` came at this time of day or week. */
export function routineAt(episodes: Episode[], at: number, worst: number): Routine | null {
  const routines = episodes.flatMap(({ from, to, closedAt, level }) =>
    CYCLES.flatMap(({ period, within, slack }) => {
      if (level.mean > worst || to - from > period / 2) return [];
      const margin = Math.max(slack, (to - from) / 2);
      const cycles = Math.floor((at - from + margin) / period);
      const shift = cycles * period + margin;
      const isDue = cycles >= 1 && cycles <= within && at <= closedAt + shift;
      return isDue ? { until: to + shift, level, isWithSlowness: false } : [];
    }),
  );
  return routines.sort((a, b) => b.until - a.until)[0] ?? null;
}

const WITH_SLOWNESS = { failures: 0.15, startsUpTo: 6 * HOUR };

/**
 * Heavy work is slow and fails a little more. The slowness has its own incident or routine, so a mild rise in
 * failures that began with it needs none.
 */
export function routineWith(slow: Range | null, since: number, usual: Level): Routine | null {
  if (!slow || since < slow.from - WITH_SLOWNESS.startsUpTo || since >= slow.to) return null;
  const level = { ...usual, mean: usual.mean + WITH_SLOWNESS.failures };
  return { until: slow.to, level, isWithSlowness: true };
}
