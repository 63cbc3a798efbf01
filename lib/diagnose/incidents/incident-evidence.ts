import { and, desc, eq, gte, lt, lte, not, or, type SQL } from "drizzle-orm";
import { traces, type Reader } from "@/db";
import { mapTraces } from "@/lib/observe/traces/get-trace";
import { CITED_TRACES } from "@/lib/observe/traces/horizon";
import { CHANGED_RUN_COLUMNS } from "@/lib/observe/traces/recent-runs";
import type { Period } from "./detector";
import type { Position } from "./history";
import type { Incident } from "./incident";
import { wasLeftOut, type LeftOut } from "./left-out";
import { SIGNALS, type SignalName } from "./signals";
import { taskName } from "./tasks";
import { toCompared, whatChanged } from "./what-changed";

const READ_RUNS = 500;
const COMPARED_RUNS = 60;

/** Runs that end in the same millisecond are told apart by their order of arrival. */
const endsBefore = ({ at, seq }: Position): SQL =>
  and(
    lte(traces.endedAt, at),
    seq === Infinity ? undefined : or(lt(traces.endedAt, at), lt(traces.seq, seq)),
  )!;

/** The worst runs of a bad period, and what sets its runs apart from those before. */
export async function incidentEvidence(
  db: Reader,
  agentId: string,
  kind: SignalName,
  { since, until, task }: Period,
  leftOut: LeftOut,
): Promise<Incident["evidence"]> {
  const { id, seq, endedAt, success, durationMs, configVersion } = traces;
  const counted = async (...conditions: SQL[]) => {
    const runs = await db
      .select({ id, seq, endedAt, success, durationMs, configVersion, task: CHANGED_RUN_COLUMNS.task })
      .from(traces)
      .where(and(eq(traces.agentId, agentId), ...conditions))
      .orderBy(desc(endedAt), desc(seq))
      .limit(READ_RUNS);
    return runs.filter(
      (run) =>
        !wasLeftOut(leftOut, run) &&
        SIGNALS[kind].valueOf(run) !== null &&
        (task === null || taskName(run.task ?? "") === task),
    );
  };
  const before = await counted(endsBefore(since));
  const after = await counted(
    gte(endedAt, since.at),
    not(endsBefore(since)),
    endsBefore({ at: until.at, seq: until.seq + 1 }),
  );

  const worst =
    kind === "success"
      ? after.filter((run) => !run.success)
      : after.toSorted((a, b) => b.durationMs - a.durationMs);
  return evidenceFrom(db, { before, after, worst }, kind === "latency");
}

/** The runs before and after the start come newest first. */
export async function evidenceFrom(
  db: Reader,
  { before, after, worst }: Record<"before" | "after" | "worst", { id: string }[]>,
  isLatency: boolean,
): Promise<Incident["evidence"]> {
  const load = (runs: { id: string }[]) =>
    mapTraces(
      db,
      runs.slice(0, COMPARED_RUNS).map((run) => run.id),
      toCompared,
    );
  return {
    changes: whatChanged(await load(before), await load(after), isLatency),
    traceIds: worst.slice(0, CITED_TRACES).map((run) => run.id),
  };
}
