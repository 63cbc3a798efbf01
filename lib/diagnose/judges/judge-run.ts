import { and, desc, eq, lt, lte, or, sql } from "drizzle-orm";
import { traces, type Reader } from "@/db";
import { firstByBytes } from "@/db/read-size";
import { listPrices } from "@/lib/observe/prices/list-prices";
import type { Outcome } from "@/lib/observe/traces/trace-input";
import { stepCost } from "@/lib/observe/traces/usage";
import { loadRuns, SIZED } from "@/lib/observe/traces/whole-runs";
import { isRefusal, Refusal } from "@/lib/platform/core/errors";
import { logFault } from "@/lib/platform/core/log";
import { cut, storable } from "@/lib/platform/core/text";
import { describeCause } from "@/lib/platform/jobs/failures";
import type { ModelSettings } from "@/lib/platform/models/settings";
import { askJudge } from "./ask-judge";
import { NO_SPEND, type JudgeDefinition, type Judgement, type Spend } from "./judge";
import { compileRule } from "./rules";
import { hasContent, replyOf, showRun, type RunContent } from "./shown-run";

type Run = typeof traces.$inferSelect;

export interface Attempt {
  /** Null if it failed, and then `error` says why. */
  judgement: Judgement | null;
  error: string | null;
  askedModel: boolean;
  spend: Spend;
}

const EARLIER_TURNS = 4;
const MAX_REASONING = 2000;

async function earlierTurns(db: Reader, { agentId, sessionId, startedAt, seq }: Run): Promise<RunContent[]> {
  if (!sessionId) return [];
  const turns = await db
    .select(SIZED)
    .from(traces)
    .where(
      and(
        eq(traces.sessionId, sessionId),
        // Keeps the planner to the session's index, since the agent's would read its whole history.
        eq(sql`${traces.agentId} || ''`, agentId),
        lte(traces.startedAt, startedAt),
        or(lt(traces.startedAt, startedAt), lt(traces.seq, seq)),
      ),
    )
    .orderBy(desc(traces.startedAt), desc(traces.seq))
    .limit(EARLIER_TURNS);
  const rows = await loadRuns(db, firstByBytes(turns).reverse());
  return rows.map(({ task, input, output, steps }) => ({ task, input, output, steps }));
}

/** By the run's own word, since an outcome is someone else's opinion. */
function endedInError({ success, outcome, error, incomplete }: Run): boolean {
  return (
    incomplete !== null || (Boolean(error) && !((outcome as Outcome | null)?.reportedSuccess ?? success))
  );
}

/** Gives a function that judges one stored run, and never throws. Only a rubric calls `findModel`. */
export function prepareJudge(
  db: Reader,
  definition: JudgeDefinition,
  findModel: (db: Reader) => Promise<ModelSettings>,
): (run: Run) => Promise<Attempt> {
  const check = definition.kind === "rubric" ? definition : compileRule(definition);

  return async (run) => {
    const spend = { ...NO_SPEND };
    let askedModel = false;

    async function decide(): Promise<Judgement> {
      if (!hasContent(run)) throw new Refusal("invalid", "The run has no recorded input or output to judge.");
      if (endedInError(run)) return { pass: false, reasoning: "The run ended in an error, or never ended." };
      if (typeof check === "function") return check(replyOf(run));
      askedModel = true;
      const [model, prices] = [await findModel(db), await listPrices(db)];
      return askJudge(model, {
        rubric: check.rubric,
        notes: [
          "Judge the last turn only. Any earlierTurns are its background. Long texts were cut for you.",
        ],
        run: showRun(run, await earlierTurns(db, run)),
        onUsage({ inputTokens = 0, outputTokens = 0 }) {
          spend.inputTokens += inputTokens;
          spend.outputTokens += outputTokens;
          spend.costUsd = stepCost(
            { kind: "llm", model: model.model, usage: { ...spend, costUsd: null } },
            prices,
            Date.now(),
          );
        },
      });
    }

    try {
      const { pass, reasoning } = await decide();
      const judgement = { pass, reasoning: storable(cut(reasoning, MAX_REASONING)) };
      return { judgement, error: null, askedModel, spend: { ...spend, judged: 1 } };
    } catch (error) {
      if (!isRefusal(error)) logFault(error, "A judge failed");
      return { judgement: null, error: describeCause(error), askedModel, spend: { ...spend, failed: 1 } };
    }
  };
}
