import { z } from "zod";
import { DAY, HOUR, MINUTE } from "@/lib/platform/core/time";

/** How regularly an agent runs. */
export const cadenceSchema = z.object({
  runs: z.int(),
  firstAt: z.number(),
  lastAt: z.number(),
  /** The longest pause in the week of `lastAt`, and in the last week with runs before that. */
  longestPauses: z.tuple([z.number(), z.number()]),
});

export type Cadence = z.infer<typeof cadenceSchema>;

const WEEK = 7 * DAY;
const MIN_RUNS = 30;
const MIN_SPAN = HOUR;
const MIN_SILENCE = 10 * MINUTE;
const TIMES_LONGEST_PAUSE = 3;

export function noteRun(cadence: Cadence | null, at: number): Cadence {
  if (!cadence) return { runs: 1, firstAt: at, lastAt: at, longestPauses: [0, 0] };
  const [thisWeek, lastWeek] = cadence.longestPauses;
  const pause = at - cadence.lastAt;
  const isNewWeek = Math.floor(at / WEEK) > Math.floor(cadence.lastAt / WEEK);
  return {
    runs: cadence.runs + 1,
    firstAt: cadence.firstAt,
    lastAt: Math.max(at, cadence.lastAt),
    longestPauses: isNewWeek ? [pause, thisWeek] : [Math.max(pause, thisWeek), lastWeek],
  };
}

/** When the pause since the last run becomes silence. Null while the agent has no cadence yet. */
export function silentAt({ runs, firstAt, lastAt, longestPauses }: Cadence): number | null {
  if (runs < MIN_RUNS || lastAt - firstAt < MIN_SPAN) return null;
  return lastAt + Math.max(TIMES_LONGEST_PAUSE * Math.max(...longestPauses), MIN_SILENCE);
}

/** Whether the newest run is recent enough to end a silence. The first part of a backlog is not. */
export function isActive(cadence: Cadence, now: number): boolean {
  return now < (silentAt(cadence) ?? cadence.lastAt + MIN_SILENCE);
}
