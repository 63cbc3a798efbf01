import type { Reader } from "@/db";
import { groupBy } from "@/lib/platform/core/collections";
import { mapTraces } from "@/lib/observe/traces/get-trace";
import { describeProblem, failureFinding, problemKeyOf } from "./problem";

/** Read from the runs themselves, since they may not have been diagnosed yet. Another agent's run lends no text. */
export async function commonestFailure(
  db: Reader,
  agentId: string,
  traceIds: string[],
): Promise<{ key: string; title: string } | undefined> {
  const failures = (
    await mapTraces(db, traceIds, (trace) =>
      !trace.success && trace.agentId === agentId ? [failureFinding(trace)] : [],
    )
  ).flat();
  const [key, findings] =
    [...groupBy(failures, problemKeyOf)].sort(([, a], [, b]) => b.length - a.length)[0] ?? [];
  return key === undefined ? undefined : { key, title: describeProblem(findings![0]!).title };
}
