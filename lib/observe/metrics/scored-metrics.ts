import { z } from "zod";
import type { Reader } from "@/db";
import type { Agent } from "@/lib/agents/get-agent";
import { countedScores } from "@/lib/observe/scores/scored-runs";
import { groupBy } from "@/lib/platform/core/collections";
import { floorTo, type Range } from "@/lib/platform/core/time";
import { workerQuery } from "@/lib/platform/core/workers";
import { NO_VERSION } from "./add-to-rollups";
import { agentMetrics, metricsSchema } from "./agent-metrics";
import { planRange } from "./range-plan";
import { readableRange } from "./readable-range";
import { scoreFiguresSchema as scores, type ScoreFigures } from "./score-figures";
import { readScorePiece, seenScoreNames, type ScoreTally } from "./score-rollups";

const { series, versions } = metricsSchema.shape;

export const scoredMetricsSchema = metricsSchema
  .extend({
    scores,
    series: z.array(series.element.extend({ scores })).describe(series.description!),
    versions: z.array(versions.element.extend({ scores })),
  })
  .meta({ id: "Metrics" });

export type ScoredMetrics = z.infer<typeof scoredMetricsSchema>;

function figuresOf(tallies: ScoreTally[] = []): ScoreFigures {
  return Object.fromEntries(
    [...groupBy(tallies, (tally) => tally.name)].map(([name, own]) => {
      const count = own.reduce((total, tally) => total + tally.count, 0);
      return [name, { mean: own.reduce((total, tally) => total + tally.sum, 0) / count, count }];
    }),
  );
}

/** An agent's metrics, with its scores beside each set of figures. */
async function readScoredMetrics(
  db: Reader,
  agent: Agent,
  asked: Range,
  options: { version?: number; points?: number } = {},
): Promise<ScoredMetrics> {
  const { range } = await readableRange(db, asked);
  const metrics = await agentMetrics(db, agent.id, range, options);
  const counted = countedScores(agent.settings.scores).map(({ name }) => name);
  const names = [...new Set([...counted, ...(await seenScoreNames(db, agent.id, range))])];
  const pieces: ScoreTally[][] = [];
  for (const piece of names.length > 0 ? planRange(range, metrics.stepMs) : []) {
    pieces.push(await readScorePiece(db, agent.id, names, piece));
  }

  const tallies = pieces.flat().filter(({ version }) => version === (options.version ?? version));
  const byStep = groupBy(tallies, ({ start }) => floorTo(start, metrics.stepMs));
  const byVersion = groupBy(tallies, ({ version }) => version);
  return {
    ...metrics,
    scores: figuresOf(tallies),
    series: metrics.series.map((point) => ({
      ...point,
      scores: figuresOf(byStep.get(Date.parse(point.at))),
    })),
    versions: metrics.versions.map((row) => ({
      ...row,
      scores: figuresOf(byVersion.get(row.version ?? NO_VERSION)),
    })),
  };
}

export const scoredMetrics = workerQuery("scoredMetrics", readScoredMetrics);
