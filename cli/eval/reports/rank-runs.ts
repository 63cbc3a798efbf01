import path from "node:path";
import { z } from "zod";
import { describeIssues } from "@/lib/platform/core/errors";
import type { Result } from "@/lib/evaluate/result";
import { stringifyJson } from "@/lib/platform/core/json";
import { callModule, findFunction, isModule } from "../run/call-module";
import { childEnvironment } from "../run/child-environment";
import { mapCases } from "../run/map-cases";
import { runProcess } from "../run/run-process";
import { parseOutput } from "../targets/parse-output";
import { DEFAULT_TIMEOUT_MS, type Reply } from "../targets/target";

export const rankingSchema = z.object({
  rankings: z.array(
    z.object({ run: z.string(), rank: z.int().min(1).describe("1 is best"), score: z.number().optional() }),
  ),
  reasoning: z.string().optional(),
});

export interface LabelledResults {
  label: string;
  results: Result[];
}

export interface RankOptions {
  grader: string;
  graderTimeout?: number;
  concurrency?: number;
}

type RankedCase = { id: string } & (z.infer<typeof rankingSchema> | { error: string });

export interface Ranking {
  /** For each label, the cases in which it alone came first. */
  wins: Record<string, number>;
  ties: number;
  errors: number;
  cases: RankedCase[];
}

/** Asks a comparison grader about each case that every side has, showing it the first trials. */
export async function rankRuns(sides: LabelledResults[], options: RankOptions): Promise<Ranking> {
  const ask = loadRanker(options);
  const labels = sides.map(({ label }) => label);
  const firstTrials = sides.map(
    ({ results }) => new Map(results.toReversed().map((result) => [result.id, result])),
  );
  const shared = sides[0]!.results.filter(
    (result) => firstTrials[0]!.get(result.id) === result && firstTrials.every((side) => side.has(result.id)),
  );

  const cases = await mapCases(
    shared,
    options,
    async ({ id, input, hint, metadata }): Promise<RankedCase> => {
      const runs = Object.fromEntries(
        labels.map((label, side) => [label, toRunData(firstTrials[side]!.get(id)!)]),
      );
      return {
        id,
        ...readRanking(await ask({ id, input, hint: hint ?? undefined, metadata, runs }), labels),
      };
    },
  );
  const leaders = cases.flatMap((ranked) => ("error" in ranked ? [] : [leadersOf(ranked.rankings)]));
  const winners = leaders.filter(({ length }) => length === 1).flat();
  return {
    wins: Object.fromEntries(labels.map((label) => [label, winners.filter((run) => run === label).length])),
    ties: leaders.length - winners.length,
    errors: cases.length - leaders.length,
    cases,
  };
}

function loadRanker({
  grader,
  graderTimeout = DEFAULT_TIMEOUT_MS,
}: RankOptions): (input: object) => Promise<Reply> {
  const limits = { env: childEnvironment(), timeoutMs: graderTimeout };
  if (!isModule(grader)) {
    return (input) => runProcess({ command: [path.resolve(grader)], stdin: stringifyJson(input), ...limits });
  }
  const grade = findFunction(grader, ["grade", "compare"]);
  return (input) => callModule(grade, [input], limits);
}

function toRunData({ output, trajectory, score, timing, toolErrors, error }: Result): object {
  return { output, trajectory, score, duration: timing.total, toolErrors, error };
}

function readRanking(
  { lines, error }: Reply,
  labels: string[],
): z.infer<typeof rankingSchema> | { error: string } {
  if (error) return { error };
  const parsed = rankingSchema.safeParse(parseOutput(lines.map(({ text }) => text).join("\n")));
  if (!parsed.success)
    return { error: `The answer is not {rankings, reasoning}: ${describeIssues(parsed.error)}` };
  const ranked = parsed.data.rankings.map(({ run }) => run);
  const isWhole = ranked.length === labels.length && labels.every((label) => ranked.includes(label));
  return isWhole ? parsed.data : { error: `The rankings must name each of ${labels.join(", ")} once.` };
}

function leadersOf(rankings: { run: string; rank: number }[]): string[] {
  const best = Math.min(...rankings.map(({ rank }) => rank));
  return rankings.filter(({ rank }) => rank === best).map(({ run }) => run);
}
