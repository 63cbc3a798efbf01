/** What makes a run bad, and how often runs usually are. */
export interface Baseline {
  /** A value above this is bad. */
  limit: number;
  /** Taken on the high side, so that a lucky start raises no alarm later. */
  usualRate: number;
  changedRate: number;
}

export interface Signal {
  /** Values needed before anything is judged. */
  warmUp: number;
  baselineOf(reference: number[]): Baseline;
}

/** A CUSUM of one signal. Its size is bounded, and it is stored as JSON. */
export interface Detector {
  /** Recent values from while all was well. */
  reference: number[];
  baseline: Baseline | null;
  /** Values added to `reference` since `baseline` was taken. */
  added: number;
  /** The log-likelihood ratio of a change, or in an alarm of a recovery, since it last stood at zero. */
  score: number;
  /** The values since then, and when the first came: the estimated start. */
  suspects: number[];
  since: number | null;
  inAlarm: boolean;
}

export interface Change {
  type: "alarm" | "recovery";
  since: number;
  before: number[];
  after: number[];
}

const REFERENCE_SIZE = 300;
const REBASE_EVERY = 20;
/** With a known baseline, false alarms are at least e^10, or 22,000, runs apart. */
const ALARM_AT = 10;
const RECOVERED_AT = 6;

export function newDetector(): Detector {
  return { reference: [], baseline: null, added: 0, score: 0, suspects: [], since: null, inAlarm: false };
}

function learn(detector: Detector, signal: Signal, values: number[]): void {
  detector.reference.push(...values);
  detector.added += values.length;
  if (detector.added < (detector.baseline ? REBASE_EVERY : signal.warmUp)) return;
  detector.reference = detector.reference.slice(-REFERENCE_SIZE);
  detector.baseline = signal.baselineOf(detector.reference);
  detector.added = 0;
}

/** Adds a value to `detector`, in constant time. */
export function detect(detector: Detector, signal: Signal, value: number, at: number): Change | null {
  if (!detector.baseline) {
    learn(detector, signal, [value]);
    return null;
  }
  const { limit, usualRate, changedRate } = detector.baseline;
  const forChange = Math.log(value > limit ? changedRate / usualRate : (1 - changedRate) / (1 - usualRate));
  detector.score += detector.inAlarm ? -forChange : forChange;
  if (detector.suspects.length < REFERENCE_SIZE) detector.suspects.push(value);
  detector.since ??= at;

  const isDecided = detector.score >= (detector.inAlarm ? RECOVERED_AT : ALARM_AT);
  if (detector.score > 0 && !isDecided) return null;

  const { suspects, since, inAlarm } = detector;
  Object.assign(detector, { score: 0, suspects: [], since: null, inAlarm: inAlarm !== isDecided });
  if (isDecided)
    return { type: inAlarm ? "recovery" : "alarm", since, before: detector.reference, after: suspects };
  // Values join the reference only once cleared of suspicion, so a change cannot become its own baseline.
  if (!inAlarm) learn(detector, signal, suspects);
  return null;
}
