import { and, eq } from "drizzle-orm";
import { runScores, traces, type Transaction } from "@/db";
import { scoresOfRuns, scoreValues } from "@/lib/observe/scores/find-scores";
import { OUTCOME } from "@/lib/observe/scores/names";
import { countingScores, type ScoreChange, type ScoreRow } from "@/lib/observe/scores/score";
import { getTraceRow } from "@/lib/observe/traces/get-trace";
import type { ChangedRun, RunChange } from "@/lib/observe/traces/run-change";
import type { Outcome, StepInput } from "@/lib/observe/traces/trace-input";
import { failureClassOf } from "@/lib/observe/traces/trace-row";
import { groupBy } from "@/lib/platform/core/collections";
import type { WriteContext } from "@/lib/platform/core/context";
import { toIso } from "@/lib/platform/core/time";
import { absorbRuns } from "./absorb-runs";
import { absorbScores } from "./absorb-scores";

const isPass = (score: ScoreRow): boolean => score.value >= 0.5;

/** Works out again what counts for runs that have gained or lost scores, and passes on what has changed. */
export async function countScores(
  write: WriteContext,
  touched: ChangedRun[],
  gained: ScoreRow[],
): Promise<void> {
  const { tx } = write;
  const runs = new Map(touched.map((run) => [run.id, run]));
  const values = await scoreValues(tx, [...runs.keys()]);
  const rowsByRun = groupBy(await scoresOfRuns(tx, [...runs.keys()]), (row) => row.runId);
  // An audit is news to a rollout even where it leaves the value as it was.
  const audits = new Set(gained.filter((row) => row.isAudit).map((row) => `${row.runId}\0${row.name}`));
  const [changes, revisions] = [[] as ScoreChange[], [] as RunChange[]];

  for (const run of runs.values()) {
    const [rows, old] = [rowsByRun.get(run.id) ?? [], values.get(run.id) ?? new Map<string, number>()];
    const current = new Map(countingScores(rows).map(({ name, value }) => [name, value]));
    for (const name of new Set([...old.keys(), ...current.keys()])) {
      const [before, after] = [old.get(name) ?? null, current.get(name) ?? null];
      if (before !== after || audits.has(`${run.id}\0${name}`)) changes.push({ run, name, before, after });
    }
    // That a conversation failed does not say which of its runs did.
    const [outcome] = countingScores(rows.filter((row) => row.name === OUTCOME && row.traceId));
    const shown = run.outcome as Outcome | null;
    const isStale = outcome
      ? shown?.success !== isPass(outcome) || Date.parse(shown.at) !== outcome.at
      : shown !== null && old.has(OUTCOME);
    if (isStale) revisions.push(await applyOutcome(tx, run.id, outcome));
  }

  await storeValues(tx, changes);
  if (changes.length > 0) await absorbScores(write, changes);
  if (revisions.length > 0) await absorbRuns(write, revisions);
}

async function storeValues(tx: Transaction, changes: ScoreChange[]): Promise<void> {
  const fresh: (typeof runScores.$inferInsert)[] = [];
  for (const { run, name, before, after } of changes) {
    const which = and(eq(runScores.runId, run.id), eq(runScores.name, name));
    if (after === null) await tx.delete(runScores).where(which);
    else if (before === null)
      fresh.push({ runId: run.id, name, value: after, agentId: run.agentId, endedAt: run.endedAt });
    else await tx.update(runScores).set({ value: after }).where(which);
  }
  await tx.insertNew(runScores, ["runId", "name"], fresh);
}

/** A run that raised no error may still have failed its task. Its own word is kept, and stands with no score. */
async function applyOutcome(tx: Transaction, id: string, score: ScoreRow | undefined): Promise<RunChange> {
  const before = await getTraceRow(tx, id);
  const reportedSuccess = (before.outcome as Outcome | null)?.reportedSuccess ?? before.success;
  const success = score ? isPass(score) : reportedSuccess;
  const revised = {
    success,
    failureClass: failureClassOf(success, { error: before.error, steps: before.steps as StepInput[] | null }),
    outcome: score
      ? {
          success,
          reason: score.comment ?? undefined,
          source: score.source ?? undefined,
          at: toIso(score.at),
          actor: score.actor,
          reportedSuccess,
        }
      : null,
  };
  await tx.update(traces).set(revised).where(eq(traces.id, id));
  return { before, after: { ...before, ...revised } };
}
