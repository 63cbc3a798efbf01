import { and, eq, gte, lt, type SQL } from "drizzle-orm";
import { rollups } from "@/db";
import type { Range } from "@/lib/platform/core/time";

/** Picks an agent's rollups of one width that start in the range. */
export function rollupsWithin(agentId: string, widthMs: number, { from, to }: Range): SQL | undefined {
  return and(
    eq(rollups.agentId, agentId),
    eq(rollups.widthMs, widthMs),
    gte(rollups.start, from),
    lt(rollups.start, to),
  );
}
