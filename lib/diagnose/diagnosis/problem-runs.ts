import { and, eq } from "drizzle-orm";
import { diagnoses, traces, type Reader } from "@/db";
import type { Agent } from "@/lib/agents/get-agent";
import type { Behaviour } from "@/lib/diagnose/checks/behaviour";
import { recentFeedback } from "@/lib/observe/feedback/list-feedback";
import { scoreValues } from "@/lib/observe/scores/find-scores";
import { OUTCOME, REVIEW } from "@/lib/observe/scores/names";
import { countedScores } from "@/lib/observe/scores/scored-runs";
import { endedWithin, isFailure, LATEST_FIRST } from "@/lib/observe/traces/recent-runs";
import { KEYS, type Contribution } from "./contribution";
import { feedbackBehind } from "./ranked-problems";
import type { Problem } from "./recurring-problems";
import { gradedRuns, scoreKey } from "./score-problems";

const READ_RUNS = 2000;

/** The counter that rises when a run has this problem. Scores, feedback and budgets have none. */
export function counterOf({ kind, key }: Pick<Problem, "kind" | "key">): string | null {
  if (kind === "tool") return KEYS.toolErrors + key.slice("tool:".length);
  return kind === "failure" || kind === "finding" ? key : null;
}

export interface PassingRun {
  id: string;
  /** Someone said that it was right. Of any other run, it is known only that nothing was found wrong. */
  isVerified: boolean;
}

async function diagnosedRuns(db: Reader, agentId: string, onlyFailed: boolean) {
  const { id, success, configVersion } = traces;
  const rows = await db
    .select({ id, success, configVersion, did: diagnoses.behaviour, added: diagnoses.contribution })
    .from(traces)
    .innerJoin(diagnoses, eq(diagnoses.traceId, id))
    .where(and(endedWithin(agentId, {}), onlyFailed ? isFailure : undefined))
    .orderBy(...LATEST_FIRST)
    .limit(READ_RUNS);
  return rows.map(({ did, added, ...run }) => ({
    ...run,
    behaviour: did as Behaviour | null,
    counts: (added as Contribution).counts,
  }));
}

/** The latest runs that had a problem, and the latest against which nothing is known. */
export async function problemRuns(
  db: Reader,
  agent: Agent,
  problem: Problem,
  now: number,
): Promise<{ failing: string[]; passing: PassingRun[]; faulted: Set<string> }> {
  const runs = await diagnosedRuns(db, agent.id, false);
  const [failing, faulted, praised] = [new Set<string>(), new Set<string>(), new Set<string>()];
  const note = (id: string, isBad: boolean) => (isBad ? faulted : praised).add(id);

  const counter = counterOf(problem);
  for (const { id, counts } of problem.kind === "failure" ? await diagnosedRuns(db, agent.id, true) : runs)
    if (counter !== null && Object.hasOwn(counts, counter)) failing.add(id);

  for (const score of countedScores(agent.settings.scores)) {
    for (const { id, isBad } of (await gradedRuns(db, agent.id, score, {})).runs) {
      note(id, isBad);
      if (isBad && scoreKey(score.name) === problem.key) failing.add(id);
    }
  }
  const ids = runs.map((run) => run.id);
  for (const [id, values] of await scoreValues(db, ids))
    for (const name of [OUTCOME, REVIEW]) if (values.has(name)) note(id, values.get(name)! < 0.5);

  const feedback = await recentFeedback(db, agent.id, now);
  for (const { traceId, outcome, corrections } of feedback)
    if (traceId) note(traceId, outcome !== "success" || corrections.length > 0);
  for (const { traceId } of feedbackBehind(problem.key, feedback)) if (traceId) failing.add(traceId);

  // Its examples may be older than the runs that were read, or have been marked as right since.
  const known = new Set(ids);
  for (const id of problem.traceIds) if (!known.has(id)) failing.add(id);

  const passing = runs.flatMap(({ id, success, configVersion, behaviour }) => {
    if (!success || !behaviour?.hasOutput || failing.has(id) || faulted.has(id)) return [];
    const isSuspect =
      behaviour.hasSeriousFinding ||
      behaviour.givesUp ||
      (configVersion !== null && configVersion !== agent.stableVersion);
    return praised.has(id) || !isSuspect ? { id, isVerified: praised.has(id) } : [];
  });
  return { failing: [...failing], passing, faulted: new Set([...faulted, ...failing]) };
}
