import { z } from "zod";
import type { Reader } from "@/db";
import { severity, SEVERITY_WEIGHTS } from "@/lib/observe/traces/finding";
import { floorTo, HOUR, isoTime, toIso, type Range } from "@/lib/platform/core/time";
import { describeProblem, isFailureFinding, isProblemKey, PROBLEM_PREFIXES } from "./problem";
import { problemRecords } from "./problem-records";
import { readCounters, wholeHours, type Counters } from "./read-counters";

export const problemSchema = z.object({
  key: z.string(),
  kind: z.enum(["failure", "finding", "feedback", "tool", "budget", "score"]),
  title: z.string(),
  detail: z.string(),
  advice: z.string(),
  severity,
  heuristic: z.boolean(),
  runs: z.int().nullable().describe("How many runs had it, where that can be said"),
  share: z.number().nullable(),
  trend: z
    .enum(["rising", "steady", "falling"])
    .nullable()
    .describe("The range's second half against its first"),
  firstSeenAt: isoTime.nullable(),
  lastSeenAt: isoTime.nullable(),
  versions: z.array(z.int()),
  traceIds: z.array(z.string()),
});

export type Problem = z.infer<typeof problemSchema>;

const MAX_PROBLEMS = 100;
/** A problem of the agent as a whole ranks like one of this share of its runs. */
const ASSUMED_SHARE = 0.05;

/** How many runs it touches, times how much it matters. A failed or badly scored run counts in full, and a guess half. */
export function worstFirst(a: Problem, b: Problem): number {
  const weight = ({ kind, severity, heuristic, share }: Problem) =>
    (share ?? ASSUMED_SHARE) *
    (kind === "failure" || kind === "score" ? 100 : SEVERITY_WEIGHTS[severity].finding) *
    (heuristic ? 0.5 : 1);
  return weight(b) - weight(a) || a.key.localeCompare(b.key);
}

/**
 * Rising or falling only when the halves differ by more than chance would make them. `before` of the `count`
 * were in the first half, which had `part` of all runs.
 */
export function trendOf(count: number, before: number, part: number): Problem["trend"] {
  if (!(part > 0 && part < 1) || count < 5) return null;
  const z = (count * part - before) / Math.sqrt(count * part * (1 - part));
  return z > 2 ? "rising" : z < -2 ? "falling" : "steady";
}

/** Failures grouped by signature, and findings by type and tool. */
export async function recurringProblems(
  db: Reader,
  agentId: string,
  range: Range,
  counted?: Counters,
  onlyKey?: string,
): Promise<Problem[]> {
  const { from, to } = wholeHours(range);
  const read = (within: Range) => readCounters(db, agentId, within, { prefixes: PROBLEM_PREFIXES });
  const whole = counted ?? (await read(range));
  const early = await read({ from, to: floorTo((from + to) / 2, HOUR) });
  const commonest = [...whole.byKey]
    .filter(([key]) => isProblemKey(key) && key === (onlyKey ?? key))
    .sort(([, a], [, b]) => b.count - a.count)
    .slice(0, MAX_PROBLEMS);

  const records = await problemRecords(
    db,
    agentId,
    commonest.map(([key]) => key),
  );
  return records
    .map(({ key, example, traceIds, firstSeenAt, lastSeenAt }): Problem => {
      const { count, versions } = whole.byKey.get(key)!;
      const isFailure = isFailureFinding(example);
      return {
        key,
        kind: isFailure ? "failure" : "finding",
        ...describeProblem(example),
        detail: isFailure ? "" : example.message,
        severity: example.severity,
        heuristic: example.heuristic,
        runs: count,
        share: count / Math.max(whole.runs, count),
        trend: trendOf(count, early.byKey.get(key)?.count ?? 0, early.runs / whole.runs),
        firstSeenAt: toIso(firstSeenAt),
        lastSeenAt: toIso(lastSeenAt),
        versions: versions.toSorted((a, b) => a - b),
        traceIds,
      };
    })
    .sort(worstFirst);
}
