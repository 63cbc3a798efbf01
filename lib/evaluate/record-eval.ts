import { z } from "zod";
import { evalResults, evals, type Reader } from "@/db";
import { erasedAmong, nameOfRun } from "@/lib/observe/traces/tombstones";
import { groupBy } from "@/lib/platform/core/collections";
import { transact, type Context, type WriteContext } from "@/lib/platform/core/context";
import { newId } from "@/lib/platform/core/ids";
import { nestsDeeperThan, parseJson, stringifyJson } from "@/lib/platform/core/json";
import { clientId, cut, requiredText, storable } from "@/lib/platform/core/text";
import { MAX_TEXT } from "@/lib/observe/traces/payload";
import { requireAgent } from "@/lib/platform/access/scope";
import type { Redactor } from "@/lib/platform/redaction/redactor";
import { findRedactor } from "@/lib/platform/redaction/stored-rules";
import { erasedResult, isFromRun } from "./erased-result";
import { gradeOf, MAX_RESULTS, resultSchema, type Result } from "./result";

export const resultsInput = z
  .array(resultSchema.refine((result) => !nestsDeeperThan(result, 64), "must not nest deeper than 64 levels"))
  .max(MAX_RESULTS);

export const evalInput = z.object({
  suite: clientId,
  agentId: clientId.nullish(),
  label: requiredText(200).nullish(),
  results: resultsInput,
});

type EvalInput = z.output<typeof evalInput>;
type StorableResult = { sent: Result; stored: unknown };

const mean = (values: number[]): number | null =>
  values.length > 0 ? values.reduce((sum, value) => sum + value) / values.length : null;

/** A pattern may match a number too, and times must stay numbers. */
function redactResult(
  redactor: Redactor,
  { id, timing, exitInfo, score, trajectory, ...texts }: Result,
): Result {
  return {
    ...{ ...redactor.json(texts), id, timing, exitInfo },
    score: score && { ...redactor.json(score), score: score.score },
    trajectory: trajectory.map((step) => ({
      ...redactor.json(step),
      timestamp: step.timestamp,
      ...("duration" in step && { duration: step.duration as number }),
    })),
  };
}

/** Results as they may be stored. This takes long for many, so it comes before the transaction. */
export async function storableResults(db: Reader, results: Result[]): Promise<StorableResult[]> {
  const redactor = await findRedactor(db);
  const shortened = (_: string, value: unknown) =>
    typeof value === "string" ? storable(cut(value, MAX_TEXT)) : value;
  return results.map((sent) => ({
    sent,
    stored: parseJson(stringifyJson(redactor ? redactResult(redactor, sent) : sent, shortened)),
  }));
}

/** An eval is kept apart from traces, and so counts in no metric or rollout. */
export async function recordEval(context: Context, { results, ...about }: EvalInput): Promise<string> {
  const storables = await storableResults(context.db.read, results);
  return transact(context, (write) => insertEval(write, about, storables));
}

export async function insertEval(
  { tx, now, actor, scope = null }: WriteContext,
  about: Omit<EvalInput, "results"> & { patchId?: string },
  storables: StorableResult[],
): Promise<string> {
  if (about.agentId) requireAgent(scope, about.agentId);
  const [id, results] = [newId(), storables.map(({ sent }) => sent)];
  const trials = [
    ...groupBy(
      results.map((result) => ({ id: result.id, grade: gradeOf(result) })),
      (result) => result.id,
    ).values(),
  ];
  const isGraded = results.some((result) => result.score);
  await tx.insert(evals).values({
    ...about,
    id,
    createdAt: now,
    actor,
    scope,
    cases: trials.length,
    passRate: isGraded
      ? mean(trials.map((own) => mean(own.map(({ grade }) => Number(grade === "passed")))!))
      : null,
    errored: trials.filter((own) => own.some(({ grade }) => grade === "errored")).length,
    meanMs: mean(results.flatMap((result) => result.timing.total ?? [])),
  });
  // An eval may have been under way when the run behind one of its cases was erased.
  const erased = await erasedAmong(
    tx,
    results.filter(isFromRun).map((result) => nameOfRun(result.id)),
  );
  const rows = storables.map(({ sent: result, stored }, position) => ({
    evalId: id,
    position,
    caseId: storable(result.id),
    grade: gradeOf(result),
    result: isFromRun(result) && erased.has(nameOfRun(result.id)) ? erasedResult(result) : stored,
  }));
  await tx.insertNew(evalResults, ["evalId", "position"], rows);
  return id;
}
