import { z } from "zod";
import { DAY, MINUTE } from "@/lib/platform/core/time";
import { cadenceSchema, noteRun } from "./cadence";
import {
  detectorSchema,
  latestBadPeriod,
  newDetector,
  observeRun,
  reviseRun,
  startOver,
  type Change,
  type Circumstances,
} from "./detector";
import { leftOutSchema, noteGuarded, noteLate, wasLeftOut } from "./left-out";
import { SIGNAL_NAMES, SIGNALS, type SignalName } from "./signals";
import type { WatchedRun } from "./votes";

/** What Ratchet has learned of an agent's normal behaviour. */
export const monitorSchema = z.object({
  version: z.literal(2),
  success: detectorSchema,
  latency: detectorSchema,
  cadence: cadenceSchema.nullable(),
  leftOut: leftOutSchema,
  /** The agent's stable version, and when it was seen to change. */
  stable: z.object({ version: z.int().nullable(), since: z.number().nullable() }),
});

export type Monitor = z.infer<typeof monitorSchema>;
export type SignalChange = Change & { kind: SignalName };

/** A run that is new to the loop, or with `before` a revision of one. */
export interface WatchedChange<Run = WatchedRun> {
  before: Run | null;
  after: Run;
}

/** A run that ended this long before the newest one has missed its place in the sequence. */
const TOO_LATE = 10 * MINUTE;
/** Older runs teach the baseline, and alert nobody. */
const HISTORY_FROM = DAY;

export const isCurrent = (at: number, now: number): boolean => at > now - HISTORY_FROM;

export function newMonitor(): Monitor {
  return {
    version: 2,
    success: newDetector(),
    latency: newDetector(),
    cadence: null,
    leftOut: { guarded: [], late: [] },
    stable: { version: null, since: null },
  };
}

/** Shows changed runs to the detectors, and returns the alarms and recoveries that they cause, in order. */
export function updateMonitor<Run extends WatchedRun>(
  monitor: Monitor,
  changes: WatchedChange<Run>[],
  {
    now,
    stableVersion,
    isGuarded,
  }: { now: number; stableVersion: number | null; isGuarded(run: Run): boolean },
): SignalChange[] {
  const found: SignalChange[] = [];
  if (monitor.stable.version !== stableVersion)
    monitor.stable = { version: stableVersion, since: monitor.stable.version === null ? null : now };

  const circumstancesOf = (kind: SignalName): Circumstances => ({
    now,
    versionAt: monitor.stable.since,
    slow: kind === "success" ? latestBadPeriod(monitor.latency) : null,
  });

  for (const { before, after: run } of changes.toSorted((a, b) => a.after.endedAt - b.after.endedAt)) {
    if (before) {
      const change =
        !wasLeftOut(monitor.leftOut, before) &&
        reviseRun(monitor.success, before, run, circumstancesOf("success"));
      if (change) found.push({ ...change, kind: "success" });
      continue;
    }
    const limit = (monitor.cadence?.lastAt ?? -Infinity) - TOO_LATE;
    if (run.endedAt < limit) {
      noteLate(monitor.leftOut, run, limit);
      continue;
    }
    monitor.cadence = noteRun(monitor.cadence, Math.min(run.endedAt, now));
    const guarded = isGuarded(run);
    noteGuarded(monitor.leftOut, run, guarded);
    if (guarded) continue;
    for (const kind of SIGNAL_NAMES) {
      const change = observeRun(monitor[kind], SIGNALS[kind], run, circumstancesOf(kind));
      if (change?.type === "alarm" && !isCurrent(run.endedAt, now)) startOver(monitor[kind]);
      else if (change) found.push({ ...change, kind });
    }
  }
  return found;
}
