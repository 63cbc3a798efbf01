import { and, eq, gte, lt, or, sql, sum } from "drizzle-orm";
import { counters, rollups, type Reader } from "@/db";
import { ceilTo, floorTo, HOUR, type Range } from "@/lib/platform/core/time";
import { rollupsWithin } from "@/lib/observe/metrics/rollups-within";
import type { Count } from "./contribution";

/** An agent's counters over a range, with its runs in the same hours. */
export interface Counters {
  runs: number;
  failures: number;
  byKey: Map<string, Count & { versions: number[] }>;
}

/** Counters are kept by the hour, so a range is widened to whole hours. */
export function wholeHours({ from, to }: Range): Range {
  return { from: floorTo(from, HOUR), to: ceilTo(to, HOUR) };
}

/** `prefixes` leaves out other keys. An agent has several for each tool, and may have called thousands. */
export async function readCounters(
  db: Reader,
  agentId: string,
  range: Range,
  { version, prefixes = [] }: { version?: number; prefixes?: string[] } = {},
): Promise<Counters> {
  const { from, to } = wholeHours(range);
  const rows = await db
    .select({
      key: counters.key,
      version: counters.version,
      count: sum(counters.count).mapWith(Number),
      total: sum(counters.total).mapWith(Number),
    })
    .from(counters)
    .where(
      and(
        eq(counters.agentId, agentId),
        gte(counters.hour, from),
        lt(counters.hour, to),
        version ? eq(counters.version, version) : undefined,
        or(...prefixes.map((prefix) => sql`substr(${counters.key}, 1, ${prefix.length}) = ${prefix}`)),
      ),
    )
    .groupBy(counters.key, counters.version);
  const [all] = await db
    .select({ runs: sum(rollups.runs).mapWith(Number), successes: sum(rollups.successes).mapWith(Number) })
    .from(rollups)
    .where(
      and(rollupsWithin(agentId, HOUR, { from, to }), version ? eq(rollups.version, version) : undefined),
    );

  const byKey: Counters["byKey"] = new Map();
  for (const row of rows.filter(({ count }) => count > 0)) {
    const { count = 0, total = 0, versions = [] } = byKey.get(row.key) ?? {};
    byKey.set(row.key, {
      count: count + row.count,
      total: total + row.total,
      versions: row.version > 0 ? [...versions, row.version] : versions,
    });
  }
  const runs = all?.runs ?? 0;
  return { runs, failures: runs - (all?.successes ?? 0), byKey };
}

/** The counters whose key starts with `prefix`, by the rest of their key. */
export function under({ byKey }: Counters, prefix: string): [name: string, counter: Count][] {
  return [...byKey]
    .filter(([key]) => key.startsWith(prefix))
    .map(([key, counter]) => [key.slice(prefix.length), counter]);
}
