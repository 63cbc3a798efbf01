import { z } from "zod";

export const scoreFiguresSchema = z
  .record(z.string(), z.object({ mean: z.number(), count: z.int() }))
  .describe("By name: the counted scores and the 20 commonest, where any run has them");

export type ScoreFigures = z.infer<typeof scoreFiguresSchema>;

/** A score may have any name, "constructor" included. */
export function scoreIn(scores: ScoreFigures, name: string): ScoreFigures[string] | null {
  return Object.hasOwn(scores, name) ? scores[name]! : null;
}
