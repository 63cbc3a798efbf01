import { z } from "zod";
import { groupBy } from "@/lib/platform/core/collections";
import { formatPercent, plural } from "@/lib/platform/core/format";
import { isoTime } from "@/lib/platform/core/time";
import { compareResults } from "./compare";
import { gradeOf, type Result } from "./result";

/** How often a suspect case is run again under each config. */
export const RERUNS = 5;
const RELIABLE_FROM = 0.8;
const MIN_TIMED_PAIRS = 5;
const NOTICEABLE_MS = 50;
/** In standard errors. High, because timings on a shared machine drift together. */
const SLOWER_FROM = 3;

const verdictSchema = z.object({
  passed: z.boolean(),
  reasons: z.array(z.string()).describe("Why it failed"),
  summary: z.string(),
  fixed: z.array(z.string()),
  broken: z.array(z.string()),
  flaky: z.array(z.string()),
});

export const gateSchema = verdictSchema
  .extend({
    suite: z.string(),
    at: isoTime,
    actor: z.string(),
    baseEvalId: z.string(),
    candidateEvalId: z.string(),
  })
  .meta({ id: "Gate" });

export type GateVerdict = z.infer<typeof verdictSchema>;
export type Gate = z.infer<typeof gateSchema>;

export interface Arms {
  base: Result[];
  candidate: Result[];
}

const byCase = (results: Result[]): Map<string, Result[]> => groupBy(results, (result) => result.id);
const passes = (result: Result): boolean => gradeOf(result) === "passed";
const named = (ids: string[]): string =>
  `${plural(ids.length, "case")}: ${ids.slice(0, 5).join(", ")}${ids.length > 5 ? ", …" : ""}`;

/** The cases that did worse under the patch, which may be chance. */
export function suspectCases({ base, candidate }: Arms): string[] {
  return compareResults(base, candidate).cases.flatMap(({ id, a, b }) =>
    a !== null && b !== null && b < a ? id : [],
  );
}

/** The geometric mean of the patch's time over the base's, in trials that pass under both. */
export function slowdownOf(
  { base, candidate }: Arms,
  margin: number,
): { factor: number; isPastMargin: boolean; isShown: boolean } {
  const before = byCase(base.filter(passes));
  const pairs = [...byCase(candidate.filter(passes))].flatMap(([id, results]) =>
    results.flatMap(({ timing: { total } }, trial): [number, number][] => {
      const old = before.get(id)?.[trial]?.timing.total;
      return total === undefined || old === undefined ? [] : [[Math.max(old, 1), Math.max(total, 1)]];
    }),
  );
  const mean = (values: number[]) => values.reduce((sum, value) => sum + value, 0) / values.length;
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

/**
 * `first` is one pass over the suite, and `reruns` the suspects again. A suspect is judged on its reruns alone:
 * it was picked for its first result, so that would count against it twice.
 */
export function judgeGate(caseIds: string[], first: Arms, reruns: Arms, latencyMargin: number): GateVerdict {
  const [base, candidate] = [byCase(first.base), byCase(first.candidate)];
  const [baseAgain, candidateAgain] = [byCase(reruns.base), byCase(reruns.candidate)];
  const missing = caseIds.filter((id) => !base.has(id) || !candidate.has(id));
  const isUnanswered = (result: Result) => gradeOf(result) === "errored" || gradeOf(result) === "ungraded";
  // An error under the base is fine where the patch cures it.
  const errored = caseIds.filter((id) => {
    const now = [...(candidate.get(id) ?? []), ...(candidateAgain.get(id) ?? [])];
    return (
      now.some(isUnanswered) || (base.get(id)?.some(isUnanswered) && now.length > 0 && !now.some(passes))
    );
  });

  const suspects = suspectCases(first).filter((id) => !errored.includes(id));
  const broken = suspects.filter((id) => {
    const [old = [], next = []] = [baseAgain.get(id), candidateAgain.get(id)];
    const wasRerun = Math.min(old.length, next.length) >= RERUNS;
    return !wasRerun || (old.filter(passes).length >= RELIABLE_FROM * old.length && !next.some(passes));
  });

  const { cases, difference, significant } = compareResults(first.base, first.candidate);
  // A first pass that looks slow may have met a busy machine, so the reruns, which alternate, have the last word.
  const [slowdown, retimed] = [slowdownOf(first, latencyMargin), slowdownOf(reruns, latencyMargin)];
  const isSlower = slowdown.isPastMargin && (Number.isNaN(retimed.factor) ? slowdown : retimed).isShown;
  const reasons = [
    caseIds.length === 0 && "The suite has no cases.",
    missing.length > 0 && `No result for ${named(missing)}.`,
    errored.length > 0 && `An error, or no grade, in ${named(errored)}.`,
    broken.length > 0 && `The patch breaks ${named(broken)}.`,
    significant &&
      difference! < 0 &&
      `The pass rate fell by ${Math.round(-difference! * 100)} points, more than chance explains.`,
    isSlower && `Cases take ${slowdown.factor.toFixed(2)} times as long.`,
  ].filter((reason) => reason !== false);

  const fixed = cases.filter(({ change }) => change === "fixed").map(({ id }) => id);
  const flaky = suspects.filter((id) => !broken.includes(id));
  const rate = (results: Result[]) =>
    formatPercent(results.length > 0 ? results.filter(passes).length / results.length : null);
  const summary = `${rate(first.candidate)} of ${plural(caseIds.length, "case")} pass, against ${rate(first.base)} before: ${fixed.length} fixed, ${broken.length} broken, ${flaky.length} flaky.`;
  return { passed: reasons.length === 0, reasons, summary, fixed, broken, flaky };
}
