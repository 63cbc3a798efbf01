import { z } from "zod";
import { DAY, MINUTE } from "@/lib/platform/core/time";
import { totalOf, type Bucket } from "./history";

/** How an agent's outcomes arrive. Often only failures are reported, so a run with none may or may not be judged. */
export const outcomesSchema = z.object({
  /** When the oldest and the newest run with an outcome ended. */
  from: z.number(),
  to: z.number(),
  /** The longest recent wait for an outcome, as of `at`. */
  delay: z.number(),
  at: z.number(),
});

export type Outcomes = z.infer<typeof outcomesSchema>;

const MAX_DELAY = 7 * DAY;
const DELAY_HALF_LIFE = 14 * DAY;
const SLACK = { factor: 1.25, ms: 10 * MINUTE };
/** With no judged runs to go by, outcomes may have failed up to this share of them. */
const UNKNOWN_RATE = 0.3;

export function noteOutcome(outcomes: Outcomes | null, endedAt: number, now: number): Outcomes {
  const { from, to, delay, at } = outcomes ?? { from: endedAt, to: endedAt, delay: 0, at: now };
  return {
    from: Math.min(from, endedAt),
    to: Math.max(to, endedAt),
    delay: Math.max(delay / 2 ** ((now - at) / DELAY_HALF_LIFE), Math.min(now - endedAt, MAX_DELAY)),
    at: now,
  };
}

/** Whether the bucket at `index` has had the outcomes that it will get. */
export function isSettled(buckets: Bucket[], index: number, outcomes: Outcomes | null, now: number): boolean {
  if (!outcomes) return true;
  const { judged, votes } = buckets[index]!;
  const endsAt = buckets[index + 1]?.at ?? now;
  return judged >= 0.95 * votes || endsAt < now - SLACK.factor * outcomes.delay - SLACK.ms;
}

/**
 * For each boundary, how much higher the failure rate before it could be if all those runs had been judged.
 * Without this, the first outcomes, or a burst that starts with the newest runs, would look like a fall.
 */
export function missingFailures(buckets: Bucket[], outcomes: Outcomes, now: number): number[] {
  const all = totalOf(buckets);
  const [known, open] = [
    { votes: 0, failures: 0 },
    { votes: 0, failures: 0 },
  ];
  return buckets.map((bucket, index) => {
    const earlier = known.votes + open.votes;
    const laterRate = (all.lateFailures - known.failures - open.failures) / (all.votes - earlier);
    const failures = Math.max(known.failures, 0);
    const doubt = Math.min((3 * Math.sqrt(failures + 1)) / known.votes, UNKNOWN_RATE);
    const rate = Math.min(laterRate, failures / Math.max(known.votes, 1) + doubt);
    const missing = earlier && Math.max(open.votes * rate - open.failures, 0) / earlier;

    const isKnown = bucket.at >= outcomes.from && isSettled(buckets, index, outcomes, now);
    const side = isKnown ? known : open;
    side.votes += bucket.votes;
    side.failures += bucket.lateFailures;
    return missing;
  });
}
