import { z } from "zod";
import { cadenceSchema } from "./cadence";
import { newDetector, type Detector } from "./detector";
import { addToCell, newBucket, type Bucket, type Position } from "./history";
import { newMonitor, type Monitor } from "./monitor";
import { SIGNALS } from "./signals";
import { POOL } from "./tasks";

const format1Detector = z.object({
  reference: z.array(z.number()),
  baseline: z.object({ changedRate: z.number() }).nullable(),
  inAlarm: z.boolean(),
});

/** Format 1 kept no values from an alarm. This many stand in for them, at the level that it looked for. */
const ALARM_VOTES = 300;
const ALARM_SLOWDOWN = 1.5;

function bucketOf(position: Position, values: number[]): Bucket {
  const bucket = { ...newBucket(position), runs: values.length, votes: values.length };
  for (const value of values) addToCell(bucket, POOL, 1, value, value * value);
  return bucket;
}

/** Both buckets sit at the last run, since format 1 did not record which runs it had counted. */
function upgrade(at: number, reference: number[], alarm: number[] | null): Detector {
  const detector = newDetector();
  if (reference.length === 0) return detector;
  detector.buckets.push(bucketOf({ at, seq: -2 }, reference));
  if (alarm) {
    const since = { at, seq: -1 };
    detector.buckets.push(bucketOf(since, alarm));
    detector.alarm = { since, task: null, restsOn: null, routine: null };
  }
  return detector;
}

/** Reads a format 1 state, which has no version, as today's. */
export const format1Monitor = z
  .object({ success: format1Detector, latency: format1Detector, habit: cadenceSchema.nullable() })
  .transform(({ success, latency, habit: cadence }): Monitor => {
    const at = cadence?.lastAt ?? 0;
    const failures = Array.from({ length: ALARM_VOTES }, (_, index) =>
      Number(index < ALARM_VOTES * (success.baseline?.changedRate ?? 1)),
    );
    const logsAt = (factor: number) =>
      latency.reference.map((ms) => SIGNALS.latency.valueOf({ success: true, durationMs: ms * factor })!);
    return {
      ...newMonitor(),
      cadence,
      success: upgrade(at, success.reference, success.inAlarm ? failures : null),
      latency: upgrade(at, logsAt(1), latency.inAlarm ? logsAt(ALARM_SLOWDOWN) : null),
    };
  });
