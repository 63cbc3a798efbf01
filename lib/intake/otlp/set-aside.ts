import { count, desc, isNotNull } from "drizzle-orm";
import { spanTraces, type Reader } from "@/db";

/** Counting stops here, so that a flood of plain HTTP traces cannot slow the page. */
const MAX_COUNTED = 10_000;

export interface SetAside {
  traces: number;
  isCapped: boolean;
  /** The busiest few. */
  services: string[];
}

/** The last day's traces that had no AI span. */
export async function setAsideTraces(db: Reader): Promise<SetAside> {
  const some = db
    .select({ service: spanTraces.setAsideFor })
    .from(spanTraces)
    .where(isNotNull(spanTraces.setAsideFor))
    .limit(MAX_COUNTED)
    .as("some_traces");
  const rows = await db
    .select({ service: some.service, traces: count() })
    .from(some)
    .groupBy(some.service)
    .orderBy(desc(count()));
  const traces = rows.reduce((sum, row) => sum + row.traces, 0);
  return { traces, isCapped: traces === MAX_COUNTED, services: rows.slice(0, 3).map((row) => row.service!) };
}
