import { z } from "zod";
import type { Reader } from "@/db";
import { Refusal } from "@/lib/platform/core/errors";
import { DAY, floorTo, isoTime, timeInput, toIso, type Range } from "@/lib/platform/core/time";
import { NO_VERSION } from "./add-to-rollups";
import { planRange, stepFor } from "./range-plan";
import { readPiece } from "./read-piece";
import { readableRange } from "./readable-range";
import { addTally, emptyTally, figuresSchema, tallyAt, toFigures, type Tally } from "./tally";

export const rangeQuery = z.object({
  from: timeInput.optional().describe("Included. By default, 24 hours before `to`"),
  to: timeInput.optional().describe("Excluded. By default, now"),
});

export const metricsQuery = rangeQuery.extend({ version: z.coerce.number().int().min(1).optional() });

export const metricsSchema = figuresSchema.extend({
  from: isoTime,
  to: isoTime,
  stepMs: z.int(),
  series: z.array(figuresSchema.extend({ at: isoTime })).describe("A point per step, at the step's start"),
  versions: z.array(figuresSchema.extend({ version: z.int().nullable() })),
});

export type Metrics = z.infer<typeof metricsSchema>;

export function resolveRange(query: Partial<Range>, now: number): Range {
  const to = query.to ?? now + 1;
  const from = query.from ?? to - DAY;
  if (from > to) throw new Refusal("invalid", "from: must not be after to");
  return { from, to };
}

export async function agentMetrics(
  db: Reader,
  agentId: string,
  asked: Range,
  { version, points = 96 }: { version?: number; points?: number } = {},
): Promise<Metrics> {
  const { range, leastStepMs } = await readableRange(db, asked);
  const stepMs = Math.max(stepFor(range, points), leastStepMs);
  const byStep = new Map<number, Tally>();
  const byVersion = new Map<number, Tally>();
  for (let at = floorTo(range.from, stepMs); at < range.to; at += stepMs) byStep.set(at, emptyTally());

  for (const piece of planRange(range, stepMs)) {
    for (const tally of await readPiece(db, agentId, piece)) {
      if (version !== undefined && version !== tally.version) continue;
      addTally(tallyAt(byStep, floorTo(tally.start, stepMs)), tally);
      addTally(tallyAt(byVersion, tally.version), tally);
    }
  }

  const total = emptyTally();
  for (const tally of byVersion.values()) addTally(total, tally);
  return {
    ...toFigures(total),
    from: toIso(range.from),
    to: toIso(range.to),
    stepMs,
    series: [...byStep].map(([at, tally]) => ({ at: toIso(at), ...toFigures(tally) })),
    versions: [...byVersion]
      .filter(([, tally]) => tally.runs > 0)
      .sort(([a], [b]) => b - a)
      .map(([number, tally]) => ({ version: number === NO_VERSION ? null : number, ...toFigures(tally) })),
  };
}
