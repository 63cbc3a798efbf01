import { inArray } from "drizzle-orm";
import { scores, type Reader } from "@/db";
import { scoresOfRuns, scoresOfSessions, waitingScores } from "@/lib/observe/scores/find-scores";
import type { NewScore, ScoreRow } from "@/lib/observe/scores/score";
import { erasedAmong, nameOfRun, nameOfSession, otlpTraceOf } from "@/lib/observe/traces/tombstones";
import type { WriteContext } from "@/lib/platform/core/context";
import { newId } from "@/lib/platform/core/ids";
import { FOREIGN } from "@/lib/observe/traces/foreign-traces";
import { covers, outOfScope, reaches, type Scope } from "@/lib/platform/access/scope";
import { chunks } from "@/lib/platform/core/collections";
import { Refusal } from "@/lib/platform/core/errors";
import { contentSetting } from "@/lib/agents/stores-content";
import { cut } from "@/lib/platform/core/text";
import type { Redactor } from "@/lib/platform/redaction/redactor";
import { findRedactor } from "@/lib/platform/redaction/stored-rules";
import { countScores } from "./count-scores";
import { runsNamedBy } from "./locate-scores";

/** Cut here and not as it is parsed, since redaction must see all of it. */
const MAX_COMMENT = 8192;

const redactScore = (redactor: Redactor, score: NewScore): NewScore => ({
  ...score,
  comment: redactor.json(score.comment),
  source: redactor.json(score.source),
  sessionId: score.sessionId && redactor.id(score.sessionId),
});

type Reject = (message: string, index: number) => void;

const refuse: Reject = (message) => {
  throw new Refusal("forbidden", message);
};

/**
 * The one way in which scores are stored. One whose run has not arrived waits for it. Gives those that were new.
 * `reject` is told of each that is beyond the caller's agents.
 */
export async function recordScores(
  write: WriteContext,
  given: NewScore[],
  reject = refuse,
): Promise<ScoreRow[]> {
  if (given.length === 0) return [];
  const redactor = await findRedactor(write.tx);
  const all = (redactor ? given.map((score) => redactScore(redactor, score)) : given).map(
    (score): ScoreRow => ({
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
      comment: score.comment == null ? null : cut(score.comment, MAX_COMMENT),
      scope: write.scope ?? null,
    }),
  );
  const located = await runsNamedBy(write.tx, all);
  const rows = await withoutErased(write, await withinScope(write, all, located, reject), located);
  const undated = new Set(all.filter((_, index) => given[index]!.at === undefined));
  for (const [row, run] of located) Object.assign(row, { runId: run.id, agentId: run.agentId });
  const storesContent = contentSetting(write.tx);
  for (const row of rows)
    if (row.comment && row.agentId && !(await storesContent(row.agentId))) row.comment = null;
  await keepOrder(
    write.tx,
    rows.filter((row) => undated.has(row)),
  );
  const added = await write.tx.insertNew(scores, ["id"], rows);
  await countScores(
    write,
    added.flatMap((row) => located.get(row) ?? []),
    added,
  );
  return added;
}

/** A score of an erased run would wait for it, or be taken for a score of another run in the same trace. */
async function withoutErased(
  { tx }: WriteContext,
  rows: ScoreRow[],
  located: Map<ScoreRow, { id: string }>,
): Promise<ScoreRow[]> {
  function namesOf(row: ScoreRow): string[] {
    const [{ traceId, spanId, agentId, sessionId }, run] = [row, located.get(row)];
    if (!traceId) return run ? [] : [nameOfSession(agentId!, sessionId!)];
    const otlpId = otlpTraceOf(traceId);
    const isPlaced = run && (spanId ? !run.id.startsWith(traceId) : run.id === traceId);
    return isPlaced ? [] : [nameOfRun(traceId), ...(otlpId ? [otlpId] : [])];
  }
  const erased = await erasedAmong(tx, rows.flatMap(namesOf));
  return erased.size === 0 ? rows : rows.filter((row) => !namesOf(row).some((name) => erased.has(name)));
}

async function withinScope(
  { tx, scope }: WriteContext,
  rows: ScoreRow[],
  located: Map<ScoreRow, { agentId: string }>,
  reject: Reject,
): Promise<ScoreRow[]> {
  if (!scope) return rows;
  const foreignIds = new Set<string>();
  for (const some of chunks(rows.map((row) => row.id))) {
    const stored = await tx
      .select({ id: scores.id, agentId: scores.agentId, scope: scores.scope })
      .from(scores)
      .where(inArray(scores.id, some));
    for (const row of stored)
      if (row.agentId === null ? !covers(scope, row.scope as Scope) : !reaches(scope, row.agentId))
        foreignIds.add(row.id);
  }
  return rows.filter((row, index) => {
    const run = located.get(row);
    if (row.agentId !== null && !reaches(scope, row.agentId))
      reject(`agentId: ${outOfScope(scope, row.agentId)}`, index);
    else if (run && !reaches(scope, run.agentId)) reject(`traceId: ${FOREIGN}`, index);
    else if (foreignIds.has(row.id)) reject(`id: ${FOREIGN}`, index);
    else return true;
    return false;
  });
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
