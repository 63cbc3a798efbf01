import { pairedInterval } from "./compare-interval";
import { tallyCases, type Trial } from "./pass-rates";

export interface CaseComparison {
  id: string;
  /** The share of the case's trials that passed, or null when it has no graded or errored one. */
  a: number | null;
  b: number | null;
  change: "fixed" | "broken" | "same" | "missing";
}

export interface Comparison {
  cases: CaseComparison[];
  /** The mean of b minus a over the cases that both sides have, or null when there are none. */
  difference: number | null;
  /** The 95% interval of the difference. */
  interval: [number, number] | null;
  /** Whether the interval leaves out zero. */
  significant: boolean;
}

export function compareResults(a: Trial[], b: Trial[]): Comparison {
  const [sharesA, sharesB] = [passingShares(a), passingShares(b)];
  const ids = new Set([...a, ...b].map(({ id }) => id));
  const cases = [...ids].map((id) => compareCase(id, sharesA.get(id) ?? null, sharesB.get(id) ?? null));
  const differences = cases.flatMap((pair) => (pair.a === null || pair.b === null ? [] : [pair.b - pair.a]));
  if (differences.length === 0) return { cases, difference: null, interval: null, significant: false };

  const difference = differences.reduce((sum, each) => sum + each, 0) / differences.length;
  const interval = pairedInterval(differences);
  return { cases, difference, interval, significant: interval[0] > 0 || interval[1] < 0 };
}

function passingShares(results: Trial[]): Map<string, number> {
  return new Map(tallyCases(results).map(({ id, trials, passes }) => [id, passes / trials]));
}

function compareCase(id: string, a: number | null, b: number | null): CaseComparison {
  if (a === null || b === null) return { id, a, b, change: "missing" };
  return { id, a, b, change: b > a ? "fixed" : b < a ? "broken" : "same" };
}
