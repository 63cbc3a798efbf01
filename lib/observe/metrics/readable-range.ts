import { cursors, type Reader } from "@/db";
import { findRow } from "@/db/find-row";
import { ceilTo, floorTo, HOUR, type Range } from "@/lib/platform/core/time";

export const MINUTES_FROM = "minute rollups";

/** Retention has deleted the minute rollups before this. */
export async function minutesFrom(db: Reader): Promise<number> {
  return (await findRow(db, cursors, "name", MINUTES_FROM))?.position ?? -Infinity;
}

/** Widens a range to whole hours where only those are left, and says how narrow a step can be in it. */
export async function readableRange(
  db: Reader,
  range: Range,
): Promise<{ range: Range; leastStepMs: number }> {
  const start = await minutesFrom(db);
  if (range.from >= start) return { range, leastStepMs: 0 };
  const to = range.to < start ? ceilTo(range.to, HOUR) : range.to;
  return { range: { from: floorTo(range.from, HOUR), to }, leastStepMs: HOUR };
}
