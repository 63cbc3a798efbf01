import { DAY, HOUR, MINUTE } from "@/lib/platform/core/time";

/** How regularly an agent runs. */
export interface Habit {
  runs: number;
  firstAt: number;
  lastAt: number;
  /** The longest pause in the week of `lastAt`, and in the last week with runs before that. */
  longestPauses: [number, number];
}

const WEEK = 7 * DAY;
const MIN_RUNS = 30;
const MIN_SPAN = HOUR;
const MIN_SILENCE = 10 * MINUTE;
const TIMES_LONGEST_PAUSE = 3;

export function noteRun(habit: Habit | null, at: number): Habit {
  if (!habit) return { runs: 1, firstAt: at, lastAt: at, longestPauses: [0, 0] };
  const [thisWeek, lastWeek] = habit.longestPauses;
  const pause = at - habit.lastAt;
  const isNewWeek = Math.floor(at / WEEK) > Math.floor(habit.lastAt / WEEK);
  return {
    runs: habit.runs + 1,
    firstAt: habit.firstAt,
    lastAt: Math.max(at, habit.lastAt),
    longestPauses: isNewWeek ? [pause, thisWeek] : [Math.max(pause, thisWeek), lastWeek],
  };
}

/** When the pause since the last run becomes silence. Null while the agent has no habit yet. */
export function silentAt({ runs, firstAt, lastAt, longestPauses }: Habit): number | null {
  if (runs < MIN_RUNS || lastAt - firstAt < MIN_SPAN) return null;
  return lastAt + Math.max(TIMES_LONGEST_PAUSE * Math.max(...longestPauses), MIN_SILENCE);
}
