import type { Reader } from "@/db";
import { workerQuery } from "@/lib/platform/core/workers";
import { compareResults, type Comparison } from "./compare";
import { getEval, gradesOf, listEvals, trialsOf, type Eval } from "./evals";
import type { Result } from "./result";

const WORST_FIRST = ["broken", "missing", "fixed", "same"];

export interface EvalReview {
  current: Eval;
  /** The eval that it is compared with: the one asked for, else the one before. */
  against: Eval | null;
  others: Eval[];
  comparison: Comparison;
  opened: { caseId: string; current: Result[]; against: Result[] } | null;
}

async function readEvalReview(
  db: Reader,
  id: string,
  asked: { against?: string; case?: string },
): Promise<EvalReview> {
  const current = await getEval(db, id);
  const others = (await listEvals(db, { suite: current.suite, limit: 50 })).items.filter(
    (other) => other.id !== id,
  );
  const against = asked.against
    ? await getEval(db, asked.against)
    : (others.find((other) => other.id < id) ?? null);
  const comparison = compareResults(against ? await gradesOf(db, against.id) : [], await gradesOf(db, id));
  comparison.cases.sort(
    (x, y) => WORST_FIRST.indexOf(x.change) - WORST_FIRST.indexOf(y.change) || (x.b ?? 0) - (y.b ?? 0),
  );

  const caseId = comparison.cases.find((each) => each.id === asked.case)?.id ?? comparison.cases[0]?.id;
  const opened =
    caseId === undefined
      ? null
      : {
          caseId,
          current: await trialsOf(db, id, caseId),
          against: against ? await trialsOf(db, against.id, caseId) : [],
        };
  return { current, against, others, comparison, opened };
}

export const evalReview = workerQuery("evalReview", readEvalReview);
