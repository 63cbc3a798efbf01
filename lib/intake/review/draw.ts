import { groupBy } from "@/lib/platform/core/collections";

/** A fair coin picks the arm until one is this far ahead. Strict turns could be guessed. */
const MAX_LEAD = 3;

/** All that a draw knows of a run. Its outcome and content are not here, so they cannot matter. */
export interface Drawable {
  seq: number;
  sessionId: string | null;
  configVersion: number | null;
  /** How many it has of the scores that labels are meant to check. */
  checkedScores: number;
}

/** Gives a whole number from 0 to below `count`. */
export type Random = (count: number) => number;

const pick = <T>(items: T[], random: Random): T | undefined =>
  items.length > 0 ? items[random(items.length)] : undefined;

function withLeast<T>(items: T[], measure: (item: T) => number): T[] {
  const least = items.reduce((lowest, item) => Math.min(lowest, measure(item)), Infinity);
  return items.filter((item) => measure(item) === least);
}

const unitOf = ({ seq, sessionId }: Drawable): string | number => sessionId ?? seq;

function drawFromArm(open: Drawable[], taken: Drawable[], random: Random): Drawable | undefined {
  const takenOf = groupBy(taken, unitOf);
  const scored = withLeast(open, (run) => -run.checkedScores);
  const fresh = withLeast(scored, (run) => takenOf.get(unitOf(run))?.length ?? 0);
  // A session is drawn first. Else long sessions, which are often those that go badly, would come up more.
  return pick(pick([...groupBy(fresh, unitOf).values()], random) ?? [], random);
}

/** `taken` are the runs that are labelled, or about to be. An arm that has run out holds the other back. */
export function drawAudit(
  versions: [number, number],
  open: Drawable[],
  taken: Drawable[],
  random: Random,
): Drawable | undefined {
  const arms = versions.map((version) => ({
    open: open.filter((run) => run.configVersion === version),
    taken: taken.filter((run) => run.configVersion === version),
  }));
  const fewest = Math.min(...arms.map((arm) => arm.taken.length));
  const arm = pick(
    arms.filter(({ open, taken }) => open.length > 0 && taken.length - fewest < MAX_LEAD),
    random,
  );
  return arm && drawFromArm(arm.open, arm.taken, random);
}

/** Half come from the runs that a judge has scored, since only those can check it. */
export function drawRecent(open: Drawable[], random: Random): Drawable | undefined {
  const halves = groupBy(open, (run) => run.checkedScores > 0);
  return pick(pick([...halves.values()], random) ?? [], random);
}
