import type { Range } from "@/lib/platform/core/time";
import { eq } from "drizzle-orm";
import { diagnoses, traces, type Reader } from "@/db";
import type { Behaviour } from "@/lib/diagnose/checks/behaviour";
import { abridge, type Gap } from "@/lib/observe/traces/abridge";
import type { Entry } from "@/lib/observe/traces/conversation";
import { getTrace } from "@/lib/observe/traces/get-trace";
import { readRun } from "@/lib/observe/traces/read-run";
import { CHANGED_RUN_COLUMNS, endedWithin, LATEST_FIRST } from "@/lib/observe/traces/recent-runs";
import { groupBy } from "@/lib/platform/core/collections";
import { workerQuery } from "@/lib/platform/core/workers";
import { mainShifts } from "@/lib/release/guard/describe-reading";
import type { BehaviourShift } from "@/lib/release/guard/guard";
import { NO_CONTENT, signNamed } from "@/lib/release/guard/signs";
import type { Patch } from "@/lib/release/patches/patch";

const SEARCHED_RUNS = 500;
const SHOWN = 2;

interface ExampleRun {
  id: string;
  configVersion: number | null;
  entries: (Entry | Gap)[];
}

export interface ShiftExample {
  shift: BehaviourShift;
  candidate: ExampleRun;
  control: ExampleRun;
}

/** For the main shifts, a run of each arm that shows the difference, on the same question or task where there is one. */
async function readShiftExamples(
  db: Reader,
  { agentId, baseVersion, rollout }: Patch,
): Promise<ShiftExample[]> {
  const shifts = mainShifts(rollout?.assessment.shifts ?? []).slice(0, SHOWN);
  if (!rollout || shifts.length === 0) return [];
  const [startedAt, endedAt] = [
    Date.parse(rollout.startedAt),
    rollout.endedAt ? Date.parse(rollout.endedAt) + 1 : undefined,
  ];
  const load = async (version: number, range: Partial<Range>) => {
    const rows = await db
      .select({
        id: traces.id,
        task: CHANGED_RUN_COLUMNS.task,
        version: traces.configVersion,
        success: traces.success,
        behaviour: diagnoses.behaviour,
      })
      .from(traces)
      .leftJoin(diagnoses, eq(diagnoses.traceId, traces.id))
      .where(endedWithin(agentId, range))
      .orderBy(...LATEST_FIRST)
      .limit(SEARCHED_RUNS);
    return rows
      .filter((row) => row.version === version && row.success)
      .map((row) => ({ ...row, behaviour: row.behaviour as Behaviour | null }));
  };
  const candidates = await load(rollout.version, { from: startedAt, to: endedAt });
  const controls = await load(
    baseVersion!,
    rollout.share === 1 ? { to: startedAt + 1 } : { from: startedAt, to: endedAt },
  );

  const examples: ShiftExample[] = [];
  for (const shift of shifts) {
    const rises = shift.candidate > shift.control;
    const [own, others] = [typicalOf(candidates, shift.sign, rises), typicalOf(controls, shift.sign, !rises)];
    const unused = own.filter(({ id }) => !examples.some(({ candidate }) => candidate.id === id));
    const matchOn = (key: (run: (typeof own)[number]) => unknown) =>
      unused.flatMap((run) => {
        const other = key(run) != null && others.find((each) => key(each) === key(run));
        return other ? [[run, other] as const] : [];
      })[0];
    const pair =
      matchOn((run) => run.behaviour?.question) ?? matchOn((run) => run.task) ?? matchOn(() => true);
    if (!pair) continue;
    const runs = [await getTrace(db, pair[0].id), await getTrace(db, pair[1].id)];
    const shown = abridge(runs.map((run) => readRun(run)));
    const [candidate, control] = runs.map(({ id, configVersion }, arm) => ({
      id,
      configVersion,
      entries: shown[arm]!,
    }));
    examples.push({ shift, candidate: candidate!, control: control! });
  }
  return examples;
}

export const shiftExamples = workerQuery("shiftExamples", readShiftExamples);

/** The runs that have the sign, or lack it. For a count, those on that side of the arm's median. */
function typicalOf<Run extends { behaviour: Behaviour | null }>(
  runs: Run[],
  name: string,
  hasIt: boolean,
): Run[] {
  // A run with no record may only be waiting for its diagnosis.
  const known = runs.some((run) => run.behaviour) ? runs.filter((run) => run.behaviour) : runs;
  const replies = groupBy(known, (run) => run.behaviour?.reply);
  const sign = signNamed(name);
  const valueOf = ({ behaviour }: Run) =>
    name === "repeats"
      ? replies.get(behaviour?.reply)!.length
      : Number(sign.valueOf(behaviour ?? NO_CONTENT));
  if (!sign.isCount && name !== "repeats") return known.filter((run) => valueOf(run) === Number(hasIt));
  const inOrder = known.toSorted((a, b) => (hasIt ? 1 : -1) * (valueOf(b) - valueOf(a)));
  return inOrder.slice(0, Math.ceil(inOrder.length / 2)).reverse();
}
