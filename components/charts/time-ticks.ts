import { DAY, HOUR, MINUTE, type Range } from "@/lib/platform/core/time";

const STEPS = [
  ...[1, 2, 5, 10, 15, 30].map((minutes) => minutes * MINUTE),
  ...[1, 2, 3, 6, 12].map((hours) => hours * HOUR),
  ...[1, 2, 7, 14].map((days) => days * DAY),
];

/** At most about `count` round times in the viewer's zone. */
export function timeTicks({ from, to }: Range, count: number): number[] {
  const least = (to - from) / count;
  const step = STEPS.find((size) => size >= least) ?? Math.ceil(least / DAY) * DAY;
  const ticks: number[] = [];
  // Stepping by the calendar keeps ticks on the hour and at midnight when the clocks change.
  const tick = new Date(new Date(from).setHours(0, 0, 0, 0));
  for (; tick.getTime() <= to; tick.setMinutes(tick.getMinutes() + step / MINUTE)) {
    if (tick.getTime() >= from) ticks.push(tick.getTime());
  }
  return ticks;
}

export function formatTick(at: number): string {
  const date = new Date(at);
  return date.getHours() === 0 && date.getMinutes() === 0
    ? date.toLocaleDateString(undefined, { month: "short", day: "numeric" })
    : date.toLocaleTimeString(undefined, { hour: "2-digit", minute: "2-digit", hourCycle: "h23" });
}
