import { passes, type CaseTrials } from "./gate-trials";

const MIN_TIMED_PAIRS = 5;
const NOTICEABLE_MS = 50;
/** In standard errors. High, because timings on a shared machine drift together, and each round looks again. */
const SLOWER_FROM = 3;

interface Slowdown {
  /** The geometric mean of the patch's time over the base's, in trials that pass under both. */
  factor: number;
  isPastMargin: boolean;
  isShown: boolean;
}

function measure(cases: CaseTrials[], margin: number, firstTrial: number): Slowdown {
  const pairs = cases.flatMap(({ base, candidate }) => {
    const before = base.slice(firstTrial).filter(passes);
    return candidate
      .slice(firstTrial)
      .filter(passes)
      .flatMap(({ timing: { total } }, trial): [number, number][] => {
        const old = before[trial]?.timing.total;
        return total === undefined || old === undefined ? [] : [[Math.max(old, 1), Math.max(total, 1)]];
      });
  });
  const mean = (values: number[]): number => values.reduce((sum, value) => sum + value, 0) / values.length;
  const logs = pairs.map(([old, next]) => Math.log(next / old));
  const center = mean(logs);
  const error = Math.sqrt(mean(logs.map((value) => (value - center) ** 2)) / (logs.length - 1));
  const isPastMargin =
    center > Math.log(1 + margin) && mean(pairs.map(([old, next]) => next - old)) > NOTICEABLE_MS;
  return {
    factor: Math.exp(center),
    isPastMargin,
    isShown: isPastMargin && pairs.length >= MIN_TIMED_PAIRS && center > SLOWER_FROM * error,
  };
}

/** A first pass that looks slow may have met a busy machine, so later trials must agree with it. */
export function slowdownOf(cases: CaseTrials[], margin: number): Slowdown & { isRetimed: boolean } {
  const [all, later] = [measure(cases, margin, 0), measure(cases, margin, 1)];
  const isRetimed = !Number.isNaN(later.factor);
  const isCleared = isRetimed && !later.isPastMargin;
  return { ...all, ...(isCleared && { isPastMargin: false, isShown: false }), isRetimed };
}
