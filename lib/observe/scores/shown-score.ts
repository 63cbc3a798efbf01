import { z } from "zod";
import { countingScores, type ScoreRow } from "./score";

export const shownScoreSchema = z.object({
  name: z.string(),
  value: z.number(),
  source: z.string().nullable(),
  comment: z.string().nullable(),
  actor: z.string(),
  counts: z
    .boolean()
    .describe("False when a later score of this name, or one of higher rank, stands instead"),
  ofSession: z.boolean(),
});

export type ShownScore = z.infer<typeof shownScoreSchema>;

/** One run's scores by name, and under each name the one that counts first. */
export function showScores(rows: ScoreRow[]): ShownScore[] {
  const counting = new Set(countingScores(rows));
  return rows
    .toSorted(
      (a, b) =>
        a.name.localeCompare(b.name) || Number(counting.has(b)) - Number(counting.has(a)) || b.at - a.at,
    )
    .map((row) => {
      const { name, value, source, comment, actor } = row;
      return {
        name,
        value,
        source,
        comment,
        actor,
        counts: counting.has(row),
        ofSession: row.traceId === null,
      };
    });
}
