import { z } from "zod";
import { positionSchema } from "./history";
import { positionOf, type WatchedRun } from "./votes";

/** Which runs the detectors were not shown, so that they are not shown those runs' outcomes either. */
export const leftOutSchema = z.object({
  /** Ranges of `seq` in which a version's runs were the guard's. */
  guarded: z.array(
    z.object({ version: z.int().nullable(), from: z.number(), to: z.number(), isOver: z.boolean() }),
  ),
  /** A run that arrived no sooner than one of these, and ended before it, was too late. */
  late: z.array(positionSchema),
});

export type LeftOut = z.infer<typeof leftOutSchema>;
type Run = Pick<WatchedRun, "endedAt" | "seq" | "configVersion">;

const REMEMBERED = 32;

export function noteGuarded({ guarded }: LeftOut, run: Run, isGuarded: boolean): void {
  const { seq } = positionOf(run);
  const range = guarded.findLast(({ version, isOver }) => version === run.configVersion && !isOver);
  if (!range) {
    if (isGuarded) guarded.push({ version: run.configVersion, from: seq, to: seq, isOver: false });
    if (guarded.length > REMEMBERED) guarded.shift();
  } else if (isGuarded) {
    range.from = Math.min(range.from, seq);
    range.to = Math.max(range.to, seq);
  } else range.isOver = true;
}

/** Runs that were too late for the same `limit` share an entry. */
export function noteLate({ late }: LeftOut, run: Run, limit: number): void {
  const { seq } = positionOf(run);
  const last = late.at(-1);
  if (last?.at === limit) last.seq = Math.min(last.seq, seq);
  else late.push({ at: limit, seq });
  if (late.length <= REMEMBERED) return;

  // Joining the closest two loses the outcomes of a few counted runs, and never lets in one that was not.
  const gaps = late.slice(1).map(({ at }, index) => at - late[index]!.at);
  const index = gaps.indexOf(Math.min(...gaps));
  const [first, second] = [late[index]!, late[index + 1]!];
  late.splice(index, 2, { at: second.at, seq: Math.min(first.seq, second.seq) });
}

export function wasLeftOut({ guarded, late }: LeftOut, run: Run): boolean {
  const { at, seq } = positionOf(run);
  return (
    guarded.some(({ version, from, to }) => version === run.configVersion && seq >= from && seq <= to) ||
    late.some((limit) => seq >= limit.seq && at < limit.at)
  );
}
