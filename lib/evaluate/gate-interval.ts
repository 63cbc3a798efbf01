/** Whether one trial went well under the base, and one under the patch. */
export type Pair = [base: boolean, candidate: boolean];

export interface Estimate {
  difference: number;
  interval: [number, number];
}

/** Two trials that each pass half the time. */
const MOST_VARIANCE = 0.5;
const STREAK_ERROR = 0.01;

/** O'Brien and Fleming's two-sided 5% constant, to within 0.02: its limit, less a term for looking in steps. */
const boundary = (looks: number): number => 2.241 - 0.583 / Math.sqrt(looks + 3.4);

function varianceOf(pairs: Pair[], arm: 0 | 1): number {
  const passes = pairs.filter((pair) => pair[arm]).length;
  return (passes * (pairs.length - passes)) / (pairs.length * (pairs.length - 1));
}

/** How many trials every case has had. Further ones were picked for their case's results, and would bias a mean. */
export const roundsOf = (cases: Pair[][]): number =>
  cases.reduce((fewest, { length }) => Math.min(fewest, length), cases[0]?.length ?? 0);

/**
 * The change in the rate over these very cases, with a 95% repeated confidence interval: it holds the truth at all
 * of `maxRounds` looks at once. Only the noise within a case counts, since both arms run the same cases.
 */
export function estimateChange(cases: Pair[][], maxRounds: number): Estimate {
  const rounds = roundsOf(cases);
  let [gains, losses, noise] = [0, 0, 0];
  for (const all of cases) {
    const pairs = all.slice(0, rounds);
    const gained = pairs.filter(([base, candidate]) => candidate && !base).length;
    const lost = pairs.filter(([base, candidate]) => base && !candidate).length;
    gains += gained;
    losses += lost;
    // One trial cannot tell a change from noise, so all of it is taken for noise.
    noise += rounds === 1 ? gained + lost : varianceOf(pairs, 0) + varianceOf(pairs, 1);
  }
  const count = cases.length * rounds;
  const difference = (gains - losses) / count;
  const looks = Math.max(maxRounds, rounds);
  const scale = (boundary(looks) ** 2 * (looks / rounds)) / count;
  // As in Wilson's interval, a truth `reach` away brings noise of its own, or a lucky streak would look certain.
  // This solves reach² = scale × (variance + reach × (1 − reach)).
  const root = Math.sqrt(scale ** 2 + 4 * scale * (1 + scale) * (noise / cases.length));
  const reach = Math.min((scale + root) / (2 * (1 + scale)), Math.sqrt(scale * MOST_VARIANCE));
  // A larger fall would have shown as a lost pair by now. A streak ends only once, so looking costs this nothing.
  const unseen = 1 - STREAK_ERROR ** (1 / count);
  return {
    difference,
    interval: [
      Math.max(difference - reach, losses === 0 ? -unseen : -1),
      Math.min(difference + reach, gains === 0 ? unseen : 1),
    ],
  };
}
