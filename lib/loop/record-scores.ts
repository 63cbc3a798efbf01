import { scores, type Reader } from "@/db";
import { scoresOfRuns, scoresOfSessions, waitingScores } from "@/lib/observe/scores/find-scores";
import type { NewScore, ScoreRow } from "@/lib/observe/scores/score";
import type { WriteContext } from "@/lib/platform/core/context";
import { newId } from "@/lib/platform/core/ids";
import { countScores } from "./count-scores";
import { locateScores } from "./locate-scores";

/** The one way in which scores are stored. One whose run has not arrived waits for it. Gives those that were new. */
export async function recordScores(write: WriteContext, given: NewScore[]): Promise<ScoreRow[]> {
  if (given.length === 0) return [];
  const rows = given.map((score): ScoreRow => ({
    id: score.id ?? newId(),
    traceId: score.traceId ?? null,
    spanId: score.spanId ?? null,
    agentId: score.agentId ?? null,
    sessionId: score.traceId ? null : (score.sessionId ?? null),
    runId: null,
    name: score.name,
    value: score.value,
    source: score.source,
    rank: score.rank,
    isAudit: score.isAudit ?? false,
    actor: score.actor ?? write.actor,
    at: Math.min(score.at ?? write.now, write.now),
    comment: score.comment ?? null,
    scope: write.scope ?? null,
  }));
  const located = await locateScores(write.tx, rows);
  for (const [row, run] of located) Object.assign(row, { runId: run.id, agentId: run.agentId });
  await keepOrder(
    write.tx,
    rows.filter((_, index) => given[index]!.at === undefined),
  );
  const added = await write.tx.insertNew(scores, ["id"], rows);
  await countScores(
    write,
    added.flatMap((row) => located.get(row) ?? []),
    added,
  );
  return added;
}

/** Dates each score after its rivals, so that the later one wins within a batch and between servers' clocks. */
async function keepOrder(db: Reader, rows: ScoreRow[]): Promise<void> {
  const waiting = rows.filter((row) => !row.runId);
  const stored = [
    ...(await scoresOfRuns(db, [...new Set(rows.flatMap((row) => row.runId ?? []))])),
    ...(await waitingScores(
      db,
      waiting.flatMap((row) => row.traceId ?? []),
    )),
    ...(await scoresOfSessions(
      db,
      waiting.flatMap((row) => row.sessionId ?? []),
    )),
  ];
  const keyOf = (row: ScoreRow): string => `${row.runId ?? row.traceId ?? row.sessionId}\0${row.name}`;
  const latest = new Map(stored.sort((a, b) => a.at - b.at).map((row) => [keyOf(row), row.at]));
  for (const row of rows) {
    row.at = Math.max(row.at, (latest.get(keyOf(row)) ?? -Infinity) + 1);
    latest.set(keyOf(row), row.at);
  }
}
