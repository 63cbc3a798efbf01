import { and, eq, inArray } from "drizzle-orm";
import { cases, evalResults, evals, type Transaction } from "@/db";
import type { Case } from "@/lib/evaluate/case";
import { erasedResult, isFromRun } from "@/lib/evaluate/erased-result";
import type { Result } from "@/lib/evaluate/result";

/** Deletes the cases that were made from these runs. Results on them keep only their grades and times. */
export async function deleteCases(tx: Transaction, runIds: string[]): Promise<void> {
  const named = await tx.select().from(cases).where(inArray(cases.id, runIds));
  const made = named.filter(({ content }) => isFromRun(content as Case));
  for (const { suite, id } of made)
    await tx.delete(cases).where(and(eq(cases.suite, suite), eq(cases.id, id)));

  const { evalId, position, caseId } = evalResults;
  const results = await tx
    .select({ evalId, position, caseId, result: evalResults.result, suite: evals.suite })
    .from(evalResults)
    .innerJoin(evals, eq(evals.id, evalId))
    .where(inArray(caseId, runIds));
  for (const row of results) {
    const result = row.result as Result;
    if (!isFromRun(result) && !made.some(({ suite, id }) => suite === row.suite && id === row.caseId))
      continue;
    await tx
      .update(evalResults)
      .set({ result: erasedResult(result) })
      .where(and(eq(evalId, row.evalId), eq(position, row.position)));
  }
}
