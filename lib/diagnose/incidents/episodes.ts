import { z } from "zod";
import { DAY, HOUR } from "@/lib/platform/core/time";
import { levelSchema } from "./contrast";

/** A bad period that ended by itself. */
export const episodeSchema = z.object({
  from: z.number(),
  to: z.number(),
  /** When its end was found. */
  closedAt: z.number(),
  level: levelSchema,
});

/** How long an alarm that repeats an episode may last, and how bad it may be, before it is an incident. */
export const routineSchema = z.object({ until: z.number(), level: levelSchema });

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
      const until = closedAt + cycles * period + margin;
      return cycles >= 1 && cycles <= within && at <= until ? { until, level } : [];
    }),
  );
  return routines.sort((a, b) => b.until - a.until)[0] ?? null;
}
