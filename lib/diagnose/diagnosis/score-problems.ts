import type { Reader } from "@/db";
import type { Agent } from "@/lib/agents/get-agent";
import {
  badnessOf,
  countedScores,
  scoredRuns,
  type CountedScore,
  type ScoredRun,
} from "@/lib/observe/scores/scored-runs";
import { formatCount, formatScore, plural } from "@/lib/platform/core/format";
import { DAY, toIso, type Range } from "@/lib/platform/core/time";
import { trendOf, type Problem } from "./recurring-problems";

const PREFIX = "score:";
const READ_RUNS = 2000;
const EXAMPLES = 5;
const CITED_FROM = 7 * DAY;

export const scoreKey = (name: string): string => PREFIX + name;

/** Nobody declares a score's scale. It is taken as 0 to 1, or else from 1 to the highest value seen. */
function middleOf(values: number[]): number {
  const high = Math.max(...values, 1);
  return (Math.min(...values, high > 1 ? 1 : 0) + high) / 2;
}

/** The worst come first, and of equals the newest. */
export function worstScored<Run extends ScoredRun>(runs: Run[], { better }: CountedScore): Run[] {
  return runs.toSorted(
    (a, b) => badnessOf(better, b.value) - badnessOf(better, a.value) || b.endedAt - a.endedAt,
  );
}

/** The latest runs with a score, and which are on its bad half. `knownMiddle` is from other runs, which may show more of the scale. */
export async function gradedRuns(
  db: Reader,
  agentId: string,
  { name, better }: CountedScore,
  range: Partial<Range>,
  knownMiddle = 0,
): Promise<{ runs: (ScoredRun & { isBad: boolean })[]; middle: number }> {
  const runs = await scoredRuns(db, agentId, name, { ...range, limit: READ_RUNS });
  const own = middleOf(runs.map((run) => run.value));
  const middle = knownMiddle > 1 ? Math.max(knownMiddle, own) : own;
  const isBad = (value: number) => badnessOf(better, value) > badnessOf(better, middle);
  return { runs: runs.map((run) => ({ ...run, isBad: isBad(run.value) })), middle };
}

async function scoreProblem(
  db: Reader,
  agentId: string,
  score: CountedScore,
  range: Range,
): Promise<Problem | null> {
  const { name, better } = score;
  const { runs, middle } = await gradedRuns(db, agentId, score, range);
  const bad = runs.filter((run) => run.isBad);
  if (bad.length === 0) return null;

  const halfway = ((runs.length < READ_RUNS ? range.from : runs.at(-1)!.endedAt) + range.to) / 2;
  const early = runs.filter((run) => run.endedAt < halfway);
  const [word, side] = better === "higher" ? ["Low", "under"] : ["High", "over"];
  return {
    key: scoreKey(name),
    kind: "score",
    title: `${word} scores for "${name}"`,
    detail: `${formatCount(bad.length)} of ${runs.length < READ_RUNS ? "" : "the latest "}${plural(runs.length, "scored run")} scored ${side} ${formatScore(middle)}.`,
    advice: "Read these runs, and the comments on their scores.",
    severity: "high",
    heuristic: false,
    runs: bad.length,
    share: bad.length / runs.length,
    trend: trendOf(bad.length, early.filter((run) => run.isBad).length, early.length / runs.length),
    firstSeenAt: toIso(bad.at(-1)!.endedAt),
    lastSeenAt: toIso(bad[0]!.endedAt),
    versions: [...new Set(bad.flatMap((run) => run.configVersion ?? []))].sort((a, b) => a - b),
    traceIds: worstScored(bad, score)
      .slice(0, EXAMPLES)
      .map((run) => run.id),
  };
}

/** For each counted score, the runs on the bad half of its scale. */
export async function scoreProblems(db: Reader, agent: Agent, range: Range): Promise<Problem[]> {
  const found: (Problem | null)[] = [];
  for (const score of countedScores(agent.settings.scores))
    found.push(await scoreProblem(db, agent.id, score, range));
  return found.filter((problem) => problem !== null);
}

/** The recent examples of a problem, or null if the key is not that of a counted score. */
export async function scoreExamples(
  db: Reader,
  agent: Agent,
  key: string,
  now: number,
): Promise<string[] | null> {
  const score = countedScores(agent.settings.scores).find(({ name }) => scoreKey(name) === key);
  if (!score) return null;
  return (await scoreProblem(db, agent.id, score, { from: now - CITED_FROM, to: now + 1 }))?.traceIds ?? [];
}
