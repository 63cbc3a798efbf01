export interface Budget {
  /** Trials of a case under each config, on average over the suite. */
  maxTrials: number;
  /** The fall in the pass rate that a pass rules out. */
  margin: number;
}

/** The least margin that five trials can rule out about nine times in ten on 50 cases, however flaky they are. */
export const DEFAULT_BUDGET: Budget = { maxTrials: 5, margin: 0.15 };
export const MOST_TRIALS = 100;
export const MOST_MARGIN = 0.5;
