import { recordScores } from "@/lib/loop/record-scores";
import { OUTCOME } from "@/lib/observe/scores/names";
import { reservedName, speakerOf } from "@/lib/observe/scores/rank";
import { derivedId, type NewScore } from "@/lib/observe/scores/score";
import { scoreInput } from "@/lib/observe/scores/score-input";
import type { TraceInput } from "@/lib/observe/traces/trace-input";
import type { Context } from "@/lib/platform/core/context";
import { describeIssues } from "@/lib/platform/core/errors";
import { isJsonObject } from "@/lib/platform/core/json";
import { orderedPieces } from "./ordered-pieces";
import type { IngestResult } from "./read-batch";
import { transactScores } from "./transact-scores";

/** Stores the valid scores of a batch. An item that is an Error is rejected with its message. */
export async function ingestScores(
  context: Context,
  items: unknown[],
  isOperator = false,
): Promise<IngestResult> {
  const [valid, rejected] = [[] as { index: number; score: NewScore }[], [] as IngestResult["rejected"]];
  items.forEach((item, index) => {
    const score = parseScore(item, isOperator);
    if (typeof score === "string") rejected.push({ index, message: score });
    else valid.push({ index, score });
  });
  let accepted = 0;
  for (const piece of orderedPieces(valid)) {
    const scores = piece.map(({ score }) => score);
    const { added, refused } = await transactScores(context, scores, async (write) => {
      const refused: typeof rejected = [];
      const reject = (message: string, place: number) =>
        refused.push({ index: piece[place]!.index, message });
      return { added: await recordScores(write, scores, reject), refused };
    });
    accepted += added.length;
    rejected.push(...refused);
  }
  rejected.sort((a, b) => a.index - b.index);
  return { accepted, duplicates: items.length - rejected.length - accepted, rejected };
}

function parseScore(item: unknown, isOperator: boolean): NewScore | string {
  if (item instanceof Error) return item.message;
  if (!isJsonObject(item)) return "a score must be a JSON object";
  const { data, error } = scoreInput.safeParse(item);
  if (error) return describeIssues(error);
  const score = { ...data, id: data.id ?? undefined, ...speakerOf(isOperator, data) };
  return reservedName(score) ?? score;
}

/** The scores that a trace lists, or what is wrong with one. Their ids make a resend count once. */
export function listedScores(trace: TraceInput, traceId: string, isOperator: boolean): NewScore[] | string {
  const scores: NewScore[] = [];
  for (const [index, given] of (trace.scores ?? []).entries()) {
    const { id, name, value, comment, source, sessionId, at } = given;
    const target = sessionId ? { agentId: trace.agentId, sessionId } : { traceId };
    const score = {
      id: id ?? derivedId(target, name, value, comment, source, at),
      ...{ ...target, name, value, comment, at: at ?? undefined },
      ...speakerOf(isOperator, given),
    };
    const fault = reservedName(score);
    if (fault) return `scores.${index}.${fault}`;
    scores.push(score);
  }
  return scores;
}

/** An exported trace's outcome as a score, unless its scores hold that already. */
export function outcomeScore(
  { outcome, scores }: TraceInput,
  traceId: string,
  isOperator: boolean,
): NewScore[] {
  if (!outcome || scores?.some(({ name, sessionId }) => name === OUTCOME && !sessionId)) return [];
  const { success, reason: comment, at } = outcome;
  const score = { traceId, name: OUTCOME, value: Number(success), comment, at: Date.parse(at) };
  return [{ ...score, ...speakerOf(isOperator, outcome) }];
}
