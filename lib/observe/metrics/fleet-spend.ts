import { and, eq, gte, inArray, lt, sql, sum } from "drizzle-orm";
import { agents, rollups, traces, type Reader } from "@/db";
import { DAY, type Range } from "@/lib/platform/core/time";
import { planRange, type Piece } from "./range-plan";
import { readableRange } from "./readable-range";
import { emptyTally, toFigures, type Figures, type Tally } from "./tally";

type Spent = Pick<Tally, "costUsd" | "pricedRuns" | "unpricedRuns">;

function spentIn(db: Reader, { from, to, widthMs }: Piece): Promise<Spent[]> {
  if (widthMs === null) {
    const tokens = sql`coalesce(${traces.inputTokens}, ${traces.outputTokens})`;
    return db
      .select({
        costUsd: sum(traces.costUsd).mapWith(Number),
        pricedRuns: sql`count(${traces.costUsd})`.mapWith(Number),
        unpricedRuns: sql`count(case when ${traces.costUsd} is null then ${tokens} end)`.mapWith(Number),
      })
      .from(traces)
      .where(and(gte(traces.startedAt, from), lt(traces.startedAt, to)));
  }
  return db
    .select({
      costUsd: sum(rollups.costUsd).mapWith(Number),
      pricedRuns: sum(rollups.pricedRuns).mapWith(Number),
      unpricedRuns: sum(rollups.unpricedRuns).mapWith(Number),
    })
    .from(rollups)
    .where(
      and(
        // Naming the agents lets the primary key find the range, where otherwise all rollups would be read.
        inArray(rollups.agentId, db.select({ id: agents.id }).from(agents)),
        eq(rollups.widthMs, widthMs),
        gte(rollups.start, from),
        lt(rollups.start, to),
      ),
    );
}

/** What all agents' runs in the range cost. */
export async function fleetSpend(db: Reader, range: Range): Promise<Figures["cost"]> {
  const total = emptyTally();
  for (const piece of planRange((await readableRange(db, range)).range, DAY)) {
    const [spent] = await spentIn(db, piece);
    // A sum over no rows is null.
    for (const field of ["costUsd", "pricedRuns", "unpricedRuns"] as const)
      total[field] += spent?.[field] ?? 0;
  }
  return toFigures(total).cost;
}
