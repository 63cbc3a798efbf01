import { and, desc, eq, lt } from "drizzle-orm";
import { z } from "zod";
import { evalResults, evals, type Reader } from "@/db";
import { findRow } from "@/db/find-row";
import { Refusal } from "@/lib/platform/core/errors";
import { decodeCursor, pageQuery, toPage, type Page } from "@/lib/platform/core/paging";
import { clientId } from "@/lib/platform/core/text";
import { isoTime, toIso } from "@/lib/platform/core/time";
import type { Result } from "./result";

export const evalSchema = z
  .object({
    id: z.string(),
    suite: z.string(),
    agentId: z.string().nullable(),
    patchId: z.string().nullable(),
    label: z.string().nullable(),
    createdAt: isoTime,
    actor: z.string(),
    cases: z.int(),
    passRate: z.number().nullable().describe("The mean over cases. Null if nothing was graded"),
    errored: z.int(),
    meanMs: z.number().nullable(),
  })
  .meta({ id: "Eval" });

export type Eval = z.infer<typeof evalSchema>;

export const evalQuery = pageQuery.extend({ suite: clientId.optional() });

export function presentEval({ scope: _scope, ...row }: typeof evals.$inferSelect): Eval {
  return { ...row, createdAt: toIso(row.createdAt) };
}

export async function getEval(db: Reader, id: string): Promise<Eval> {
  const row = await findRow(db, evals, "id", id);
  if (!row) throw new Refusal("not_found", `There is no eval with the id "${id}".`);
  return presentEval(row);
}

export async function listEvals(
  db: Reader,
  { suite, limit, cursor }: z.output<typeof evalQuery>,
): Promise<Page<Eval>> {
  const before = decodeCursor(z.string(), cursor);
  const rows = await db
    .select()
    .from(evals)
    .where(
      and(
        suite === undefined ? undefined : eq(evals.suite, suite),
        before === undefined ? undefined : lt(evals.id, before),
      ),
    )
    .orderBy(desc(evals.id))
    .limit(limit + 1);
  return toPage(rows, limit, (row) => row.id, presentEval);
}

/** Each trial's grade, in the form that comparisons take, without reading any trajectory. */
export async function gradesOf(
  db: Reader,
  evalId: string,
): Promise<Pick<Result, "id" | "error" | "score">[]> {
  const rows = await db
    .select({ id: evalResults.caseId, grade: evalResults.grade })
    .from(evalResults)
    .where(eq(evalResults.evalId, evalId))
    .orderBy(evalResults.position);
  return rows.map(({ id, grade }) => ({
    id,
    score: grade === "ungraded" ? null : { pass: grade === "passed" },
  }));
}

export async function trialsOf(db: Reader, evalId: string, caseId: string): Promise<Result[]> {
  const rows = await db
    .select({ result: evalResults.result })
    .from(evalResults)
    .where(and(eq(evalResults.evalId, evalId), eq(evalResults.caseId, caseId)))
    .orderBy(evalResults.position)
    .limit(12);
  return rows.map((row) => row.result as Result);
}
