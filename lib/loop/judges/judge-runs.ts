import { traces, type Reader } from "@/db";
import { findRow } from "@/db/find-row";
import type { JudgeDefinition } from "@/lib/diagnose/judges/judge";
import { prepareJudge, type Attempt } from "@/lib/diagnose/judges/judge-run";
import { replyOf } from "@/lib/diagnose/judges/shown-run";
import { cut } from "@/lib/platform/core/text";
import { workerQuery } from "@/lib/platform/core/workers";
import { requireModel } from "@/lib/release/integrations";

export type JudgedRun = Attempt & { traceId: string; seq: number; replyStart: string };

function judgeById(db: Reader, definition: JudgeDefinition): (id: string) => Promise<JudgedRun[]> {
  const attempt = prepareJudge(db, definition, requireModel);
  return async (traceId) => {
    const run = await findRow(db, traces, "id", traceId);
    return run
      ? [{ ...(await attempt(run)), traceId, seq: run.seq, replyStart: cut(replyOf(run), 300) }]
      : [];
  };
}

export const judgeByRule = workerQuery("judgeByRule", async (db, rule: JudgeDefinition, ids: string[]) => {
  const [judge, judged] = [judgeById(db, rule), [] as JudgedRun[]];
  for (const id of ids) judged.push(...(await judge(id)));
  return judged;
});

/** Those of these runs that are still stored. A model is asked about all of them at once. */
export async function judgeRuns(
  db: Reader,
  definition: JudgeDefinition,
  ids: string[],
): Promise<JudgedRun[]> {
  if (definition.kind !== "rubric") return judgeByRule(db, definition, ids);
  return (await Promise.all(ids.map(judgeById(db, definition)))).flat();
}
