import type { Reader } from "@/db";
import { groupBy } from "@/lib/platform/core/collections";
import { tracesWithSteps } from "@/lib/observe/traces/get-trace";
import { describeProblem, failureFinding, problemKeyOf } from "./problem";

/** Read from the runs themselves, since they may not have been diagnosed yet. */
export async function commonestFailure(
  db: Reader,
  traceIds: string[],
): Promise<{ key: string; title: string } | undefined> {
  const failures = (await tracesWithSteps(db, traceIds))
    .filter((trace) => !trace.success)
    .map(failureFinding);
  const [key, findings] =
    [...groupBy(failures, problemKeyOf)].sort(([, a], [, b]) => b.length - a.length)[0] ?? [];
  return key === undefined ? undefined : { key, title: describeProblem(findings![0]!).title };
}
