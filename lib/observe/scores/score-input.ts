import { z } from "zod";
import { scoreName } from "@/lib/agents/settings/scores";
import { isJsonObject } from "@/lib/platform/core/json";
import { clientId, cutText as text, orNumber, requiredText, storable } from "@/lib/platform/core/text";
import { timeInput } from "@/lib/platform/core/time";
import { rankName } from "./score";

export const MAX_TRACE_SCORES = 1000;
/** Sums of squares stay finite. */
const MAX_VALUE = 1e15;

export const opinionInput = z.object({
  name: scoreName,
  value: z
    .union([z.number(), z.boolean()], "must be a number, true or false")
    .refine((value) => Math.abs(Number(value)) <= MAX_VALUE, "must be between -1e15 and 1e15")
    .transform(Number)
    .describe("A boolean counts as 1 or 0"),
  comment: z.string().overwrite(storable).nullish(),
  source: text(100).nullish().describe("Who or what gave it, such as judge, test or user"),
});

export const scoreInput = z
  .object({
    id: orNumber(clientId).nullish().describe("Send one, so that a resend counts once"),
    traceId: orNumber(clientId).nullish(),
    agentId: clientId.nullish(),
    sessionId: orNumber(text(200)).nullish().describe("With agentId, in place of traceId"),
    ...opinionInput.shape,
  })
  .refine(({ traceId, agentId, sessionId }) => traceId ?? (agentId && sessionId), {
    path: ["traceId"],
    error: "is required, unless there are an agentId and a sessionId",
  })
  .meta({ id: "ScoreInput" });

const traceScore = opinionInput.extend({
  id: requiredText(500).nullish(),
  sessionId: orNumber(text(200)).nullish().describe("Set on a score of the run's session"),
  rank: rankName.nullish().describe("As exported. Only an operator's key can give person"),
  at: timeInput.nullish().describe("As exported"),
});

/** Turns `{NAME: value}` into a list of scores, and leaves anything else as it is. */
export function listOfScores<T>(scores: T): T | { name: string; value: unknown }[] {
  return isJsonObject(scores)
    ? Object.entries(scores).flatMap(([name, value]) => (value === null ? [] : { name, value }))
    : scores;
}

/** The scores that a trace brings with it. */
export const traceScoresInput = z.preprocess(listOfScores, z.array(traceScore).max(MAX_TRACE_SCORES));
