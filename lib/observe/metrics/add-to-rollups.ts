import { and, inArray } from "drizzle-orm";
import { rollups, type Transaction } from "@/db";
import { isAmong, prepared } from "@/db/prepared";
import { chunks, groupBy } from "@/lib/platform/core/collections";
import { floorTo } from "@/lib/platform/core/time";
import type { ChangedRun } from "@/lib/observe/traces/run-change";
import { encodeHistogram, encodedSum } from "./histogram";
import { NARROWEST_WIDTH, ROLLUP_WIDTHS } from "./range-plan";
import { addRun, addSums, addTally, tallyAt, type Tally } from "./tally";

export const NO_VERSION = 0;

const STARTS_AT_ONCE = 200;

type Place = Pick<typeof rollups.$inferSelect, "agentId" | "widthMs" | "start" | "version">;
type Addition = Place & { tally: Tally };

const keyOf = ({ agentId, widthMs, start, version }: Place): string =>
  `${widthMs} ${start} ${version} ${agentId}`;

export async function addToRollups(tx: Transaction, runs: ChangedRun[], weight: 1 | -1): Promise<void> {
  const additions = additionsOf(runs, weight);
  const stored = await storedAt(tx, additions);
  await tx.upsert(
    rollups,
    ["agentId", "widthMs", "start", "version"],
    additions.map(({ tally, ...place }) => {
      const row = stored.get(keyOf(place));
      if (row) addSums(tally, row);
      const histogram = row ? encodedSum(row.histogram, tally.histogram) : encodeHistogram(tally.histogram);
      return Object.assign(place, tally, { histogram });
    }),
  );
}

function additionsOf(runs: ChangedRun[], weight: 1 | -1): Addition[] {
  const additions: Addition[] = [];
  for (const [agentId, own] of groupBy(runs, (run) => run.agentId))
    for (const [version, versionRuns] of groupBy(own, (run) => run.configVersion ?? NO_VERSION)) {
      const narrowest = new Map<number, Tally>();
      for (const run of versionRuns)
        addRun(tallyAt(narrowest, floorTo(run.startedAt, NARROWEST_WIDTH)), run, weight);
      for (const widthMs of ROLLUP_WIDTHS) {
        const byStart = new Map<number, Tally>();
        for (const [at, tally] of narrowest) addTally(tallyAt(byStart, floorTo(at, widthMs)), tally);
        for (const [start, tally] of byStart) additions.push({ agentId, widthMs, start, version, tally });
      }
    }
  return additions;
}

const findRollups = prepared((db) =>
  db
    .select()
    .from(rollups)
    .where(
      and(
        isAmong(rollups.agentId, "agentIds"),
        inArray(rollups.widthMs, ROLLUP_WIDTHS),
        isAmong(rollups.start, "starts"),
        isAmong(rollups.version, "versions"),
      ),
    ),
);

/** It may give a few rows more. Live agents write to the same minute or two, so a few statements serve them all. */
async function storedAt(tx: Transaction, places: Place[]): Promise<Map<string, typeof rollups.$inferSelect>> {
  const parts = [...groupBy(places, (place) => place.agentId).values()].flatMap((own) => [
    ...chunks(own, STARTS_AT_ONCE),
  ]);
  const distinct = <Name extends keyof Place>(some: Place[], name: Name) => [
    ...new Set(some.map((place) => place[name])),
  ];
  const alike = groupBy(parts, (part) => String(distinct(part, "start").sort()));
  const rows = await Promise.all(
    [...alike.values()].map((group) => {
      const some = group.flat();
      return findRollups(tx, {
        agentIds: distinct(some, "agentId"),
        starts: distinct(some, "start"),
        versions: distinct(some, "version"),
      });
    }),
  );
  return new Map(rows.flat().map((row) => [keyOf(row), row]));
}
