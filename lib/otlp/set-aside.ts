import { count, desc, isNotNull } from "drizzle-orm";
import { spanTraces, type Reader } from "@/db";

/** Counting stops here, so that a flood of plain HTTP traces cannot slow the page. */
export const MAX_COUNTED = 10_000;

export interface SetAside {
  service: string;
  traces: number;
}

/** The last day's traces that had no AI span, by service. */
export async function setAsideTraces(db: Reader): Promise<SetAside[]> {
  const some = db
    .select({ service: spanTraces.setAsideFor })
    .from(spanTraces)
    .where(isNotNull(spanTraces.setAsideFor))
    .limit(MAX_COUNTED)
    .as("some_traces");
  return (await db
    .select({ service: some.service, traces: count() })
    .from(some)
    .groupBy(some.service)
    .orderBy(desc(count()))) as SetAside[];
}
