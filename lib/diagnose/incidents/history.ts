import { z } from "zod";

/** A run's place in its agent's history: when it ended, and then the order of arrival. */
export const positionSchema = z.object({ at: z.number(), seq: z.number() });

/** The count, sum and sum of squares of one task's votes. */
const cellSchema = z.tuple([z.number(), z.number(), z.number()]);

/** The votes from its position up to the next bucket's. */
export const bucketSchema = positionSchema.extend({
  runs: z.number(),
  votes: z.number(),
  /** Votes that have had an outcome, and the failures that outcomes added. */
  judged: z.number(),
  lateFailures: z.number(),
  /** By task. The first pools the runs whose task has no cell. */
  cells: z.array(cellSchema),
});

export type Position = z.infer<typeof positionSchema>;
export type Bucket = z.infer<typeof bucketSchema>;
export type Totals = Omit<Bucket, keyof Position>;

export const MAX_BUCKETS = 48;

export const isBefore = (a: Position, b: Position): boolean =>
  a.at < b.at || (a.at === b.at && a.seq < b.seq);

export function newBucket({ at, seq }: Position): Bucket {
  return { at, seq, runs: 0, votes: 0, judged: 0, lateFailures: 0, cells: [] };
}

/** The index of the bucket that holds a position, or -1 if that is before them all. */
export function bucketIndex(buckets: Bucket[], position: Position): number {
  return buckets.findLastIndex((bucket) => !isBefore(position, bucket));
}

export function addToCell(totals: Totals, task: number, count: number, sum: number, squares: number): void {
  while (totals.cells.length <= task) totals.cells.push([0, 0, 0]);
  const cell = totals.cells[task]!;
  cell[0] += count;
  cell[1] += sum;
  cell[2] += squares;
}

function addTotals(totals: Totals, other: Totals, sign: 1 | -1): void {
  totals.runs += sign * other.runs;
  totals.votes += sign * other.votes;
  totals.judged += sign * other.judged;
  totals.lateFailures += sign * other.lateFailures;
  for (let task = 0; task < other.cells.length; task++) {
    const cell = other.cells[task]!;
    addToCell(totals, task, sign * cell[0], sign * cell[1], sign * cell[2]);
  }
}

export function totalOf(buckets: Bucket[]): Totals {
  const totals = newBucket({ at: 0, seq: 0 });
  for (const bucket of buckets) addTotals(totals, bucket, 1);
  return totals;
}

/** Visits each boundary, newest first, with the index of the bucket after it. The totals are reused. */
export function forEachSplit(
  buckets: Bucket[],
  visit: (before: Totals, after: Totals, index: number) => void,
): void {
  const [before, after] = [totalOf(buckets), totalOf([])];
  for (let index = buckets.length - 1; index > 0; index--) {
    addTotals(before, buckets[index]!, -1);
    addTotals(after, buckets[index]!, 1);
    visit(before, after, index);
  }
}

/**
 * Joins the two neighbours that are smallest for their age, so that buckets grow geometrically into the past
 * and any change has a boundary near it. The boundary at `keep` stays.
 */
export function compact(buckets: Bucket[], keep: Position | undefined): void {
  if (buckets.length <= MAX_BUCKETS) return;
  let [chosen, least, newer] = [1, Infinity, 1];
  for (let index = buckets.length - 1; index > 0; index--) {
    const bucket = buckets[index]!;
    const size = (bucket.votes + buckets[index - 1]!.votes) / newer;
    if (size < least && !(bucket.at === keep?.at && bucket.seq === keep.seq)) [chosen, least] = [index, size];
    newer += bucket.votes;
  }
  joinBuckets(buckets, chosen - 1, chosen + 1);
}

/** Makes one bucket of those from index `from` up to `to`. */
export function joinBuckets(buckets: Bucket[], from: number, to: number): void {
  for (const bucket of buckets.splice(from + 1, to - from - 1)) addTotals(buckets[from]!, bucket, 1);
}
