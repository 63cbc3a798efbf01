import { and, desc, eq, inArray } from "drizzle-orm";
import { z } from "zod";
import { scores, type Reader } from "@/db";
import { REVIEW } from "@/lib/observe/scores/names";
import { countingScores, RANK, type ScoreRow } from "@/lib/observe/scores/score";
import { chunks, groupBy } from "@/lib/platform/core/collections";
import { JUDGE_SOURCE, scoreNameOf, type JudgeRow } from "./judge";

const LATEST_REVIEWS = 1000;
const MIN_LABELS = 20;
const MIN_LABELS_OF_A_KIND = 5;
const SHOWN_DIFFERENCES = 20;
const Z = 1.96;

const shareSchema = z.object({
  count: z.int(),
  of: z.int(),
  estimate: z
    .object({ rate: z.number(), low: z.number(), high: z.number() })
    .nullable()
    .describe("With its 95% Wilson interval. Null with too few labels"),
});

const opinion = z.object({ pass: z.boolean(), comment: z.string().nullable() });

export const agreementSchema = z.object({
  labelsNeeded: z.int().describe("How many more judged runs people must label before there is an estimate"),
  agrees: shareSchema,
  falsePasses: shareSchema.describe("Of the runs that people fail, those that it passes"),
  falseFails: shareSchema.describe("Of the runs that people pass, those that it fails"),
  differences: z
    .array(z.object({ traceId: z.string(), judge: opinion, person: opinion }))
    .describe(`The latest ${SHOWN_DIFFERENCES}`),
});

export type Agreement = z.infer<typeof agreementSchema>;
export type Share = z.infer<typeof shareSchema>;

function shareOf(count: number, of: number, isEnough: boolean): Share {
  if (!isEnough) return { count, of, estimate: null };
  const middle = (count + Z ** 2 / 2) / (of + Z ** 2);
  const half = (Z * Math.sqrt((count * (of - count)) / of + Z ** 2 / 4)) / (of + Z ** 2);
  const [low, high] = [count === 0 ? 0 : middle - half, count === of ? 1 : middle + half];
  return { count, of, estimate: { rate: count / of, low, high } };
}

const opinionOf = ({ value, comment }: ScoreRow) => ({ pass: value >= 0.5, comment });

/** Holds a judge's present revision against the agent's latest reviews. */
export async function judgeAgreement(
  db: Reader,
  judge: Pick<JudgeRow, "agentId" | "name" | "revision">,
): Promise<Agreement> {
  const reviews = await db
    .select()
    .from(scores)
    .where(and(eq(scores.agentId, judge.agentId), eq(scores.name, REVIEW), eq(scores.rank, RANK.person)))
    .orderBy(desc(scores.at))
    .limit(LATEST_REVIEWS);
  const reviewsByRun = groupBy(reviews, ({ runId }) => runId ?? "");
  // The judge's own word, even where a person's score of the same name outranks it.
  const isOwn = and(eq(scores.name, scoreNameOf(judge)), eq(scores.source, JUDGE_SOURCE));
  const judged = new Map<string | null, ScoreRow>();
  for (const some of chunks([...reviewsByRun.keys()]))
    for (const score of await db
      .select()
      .from(scores)
      .where(and(inArray(scores.runId, some), isOwn)))
      judged.set(score.runId, score);

  const pairs = [...reviewsByRun].flatMap(([traceId, own]) => {
    const score = judged.get(traceId);
    return score ? { traceId, judge: opinionOf(score), person: opinionOf(countingScores(own)[0]!) } : [];
  });
  const differences = pairs.filter(({ judge, person }) => judge.pass !== person.pass);
  const isEnough = pairs.length >= MIN_LABELS;
  const errorsAmong = (pass: boolean) => {
    const count = (some: typeof pairs) => some.filter(({ person }) => person.pass === pass).length;
    return shareOf(count(differences), count(pairs), isEnough && count(pairs) >= MIN_LABELS_OF_A_KIND);
  };
  return {
    labelsNeeded: Math.max(0, MIN_LABELS - pairs.length),
    agrees: shareOf(pairs.length - differences.length, pairs.length, isEnough),
    falsePasses: errorsAmong(false),
    falseFails: errorsAmong(true),
    differences: differences.slice(0, SHOWN_DIFFERENCES),
  };
}
