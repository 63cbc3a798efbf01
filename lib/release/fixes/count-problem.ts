import { and, eq, gte, inArray, lt } from "drizzle-orm";
import { counters, diagnoses, rollups, traces, type Reader } from "@/db";
import type { Agent } from "@/lib/agents/get-agent";
import { KEYS, type Contribution } from "@/lib/diagnose/diagnosis/contribution";
import { counterOf } from "@/lib/diagnose/diagnosis/problem-runs";
import { budgetProblems, feedbackBehind } from "@/lib/diagnose/diagnosis/ranked-problems";
import type { Problem } from "@/lib/diagnose/diagnosis/recurring-problems";
import { gradedRuns, scoreKey } from "@/lib/diagnose/diagnosis/score-problems";
import { recentFeedback } from "@/lib/observe/feedback/list-feedback";
import { rollupsWithin } from "@/lib/observe/metrics/rollups-within";
import { countedScores } from "@/lib/observe/scores/scored-runs";
import { ceilTo, DAY, floorTo, HOUR } from "@/lib/platform/core/time";
import { WEEK, type Period } from "@/lib/release/patches/effect";
import { together, type FixCounts } from "./fix-outcome";

const READ_RUNS = 2000;
const MIN_CONTROL_CASES = 3;

export interface KeptFix {
  triedAt: number;
  keptAt: number;
  /** The versions that have its change. */
  versions: number[];
}

type Tally = Period & { at: number; version: number | null };

/** By the hour, and by the run for the rest of the hour in which the fix was kept. */
async function counterTallies(
  db: Reader,
  agentId: string,
  problem: Problem,
  { triedAt, keptAt, versions }: KeptFix,
  now: number,
): Promise<Tally[]> {
  const range = { from: floorTo(triedAt - WEEK, HOUR), to: now + HOUR };
  const read = (key: string) =>
    db
      .select({ at: counters.hour, version: counters.version, count: counters.count })
      .from(counters)
      .where(and(eq(counters.agentId, agentId), gte(counters.hour, range.from), eq(counters.key, key)));
  const caseKey = counterOf(problem)!;
  const callKey = problem.kind === "tool" ? KEYS.toolCalls + problem.key.slice("tool:".length) : null;
  const cases = await read(caseKey);
  const runs = callKey
    ? await read(callKey)
    : await db
        .select({ at: rollups.start, version: rollups.version, count: rollups.runs })
        .from(rollups)
        .where(rollupsWithin(agentId, HOUR, range));

  const hour = floorTo(keptAt, HOUR);
  const isSplit = cases.some((row) => row.at === hour && row.count > 0 && versions.includes(row.version));
  const late = await db
    .select({
      version: traces.configVersion,
      ...(isSplit || callKey ? { added: diagnoses.contribution } : {}),
    })
    .from(traces)
    .leftJoin(diagnoses, eq(diagnoses.traceId, traces.id))
    .where(
      and(
        eq(traces.agentId, agentId),
        gte(traces.startedAt, keptAt),
        lt(traces.startedAt, hour + HOUR),
        inArray(traces.configVersion, versions),
      ),
    )
    .limit(READ_RUNS);
  return [
    // The hour of the verdict counts before it, less what is moved after it below.
    ...cases.map(({ at, version, count }) => ({ at: at - 1, version, runs: 0, cases: count })),
    ...runs.map(({ at, version, count }) => ({ at: at - 1, version, runs: count, cases: 0 })),
    ...late.flatMap(({ version, added }) => {
      const count = (key: string) => (added as Contribution | null)?.counts[key]?.count ?? 0;
      const own = { runs: callKey ? count(callKey) : 1, cases: count(caseKey) };
      return [
        { at: hour - 1, version, runs: -own.runs, cases: -own.cases },
        { at: keptAt, version, ...own },
      ];
    }),
  ];
}

async function scoreTallies(db: Reader, agent: Agent, key: string, fix: KeptFix): Promise<Tally[]> {
  const score = countedScores(agent.settings.scores).find(({ name }) => scoreKey(name) === key);
  if (!score) return [];
  const early = await gradedRuns(db, agent.id, score, { from: fix.triedAt - WEEK, to: fix.keptAt });
  const late = await gradedRuns(db, agent.id, score, { from: fix.keptAt }, early.middle);
  return [...early.runs, ...late.runs].map(({ endedAt, configVersion, isBad }) => ({
    ...{ at: endedAt, version: configVersion },
    ...{ runs: 1, cases: Number(isBad) },
  }));
}

/** Feedback on no run in particular is taken to be about the version that was stable when it was given. */
async function feedbackTallies(db: Reader, agentId: string, key: string, fix: KeptFix, now: number) {
  const entries = await recentFeedback(db, agentId, now);
  const behind = new Set(feedbackBehind(key, entries));
  const ids = entries.flatMap(({ traceId }) => traceId ?? []);
  const runs = await db
    .select({ id: traces.id, version: traces.configVersion })
    .from(traces)
    .where(inArray(traces.id, ids));
  const versionOf = new Map(runs.map((run) => [run.id, run.version]));
  return entries.map((entry): Tally => {
    const at = Date.parse(entry.at);
    const stable = at >= fix.keptAt ? fix.versions[0]! : null;
    const version = entry.traceId === null ? stable : (versionOf.get(entry.traceId) ?? null);
    return { at, version, runs: 1, cases: Number(behind.has(entry)) };
  });
}

/** A budget is on whole hours of runs, so all those since the fix count as one check. */
async function budgetTallies(db: Reader, agent: Agent, fix: KeptFix, now: number): Promise<Tally[]> {
  const from = Math.max(ceilTo(fix.keptAt, HOUR), now - DAY);
  if (from >= now) return [];
  const broken = await budgetProblems(db, agent, { from, to: now + 1 });
  return [{ at: now, version: fix.versions[0]!, runs: 1, cases: broken.length }];
}

function talliesOf(db: Reader, agent: Agent, problem: Problem, fix: KeptFix, now: number): Promise<Tally[]> {
  if (problem.kind === "score") return scoreTallies(db, agent, problem.key, fix);
  if (problem.kind === "feedback") return feedbackTallies(db, agent.id, problem.key, fix, now);
  if (problem.kind === "budget") return budgetTallies(db, agent, fix, now);
  return counterTallies(db, agent.id, problem, fix, now);
}

export async function countProblem(
  db: Reader,
  agent: Agent,
  problem: Problem,
  fix: KeptFix,
  now: number,
): Promise<FixCounts & { withoutFix: Period }> {
  const tallies = await talliesOf(db, agent, problem, fix, now);
  const sum = (hasFix: boolean, from: number, to = Infinity): Period =>
    tallies
      .filter(({ at, version }) => at >= from && at < to && fix.versions.includes(version!) === hasFix)
      .reduce<Period>(together, { runs: 0, cases: 0 });
  // A week would water down a problem that began lately, so it stands in only for a control with too few cases.
  const control = sum(false, floorTo(fix.triedAt, HOUR) - 1, fix.keptAt);
  return {
    before: control.cases >= MIN_CONTROL_CASES ? control : sum(false, -Infinity, fix.keptAt),
    trial: sum(true, -Infinity, fix.keptAt),
    since: sum(true, fix.keptAt),
    lately: sum(true, Math.max(fix.keptAt, now - DAY)),
    withoutFix: sum(false, fix.keptAt),
  };
}
