import { newMonitor, updateMonitor, type WatchedChange } from "@/lib/diagnose/incidents/monitor";
import type { SignalName } from "@/lib/diagnose/incidents/signals";
import type { WatchedRun } from "@/lib/diagnose/incidents/votes";
import { DAY } from "@/lib/platform/core/time";
import { MONDAY } from "./traffic";

export interface Opened {
  kind: SignalName;
  task: string | null;
  day: number;
  /** How many runs had ended by then. */
  runs: number;
}

/** When the outcome of a run arrives. Until then the run looks like a success. Null if none ever does. */
export type Judge = (run: WatchedRun) => number | null;

interface Arrival extends WatchedChange {
  at: number;
}

function arrivals(runs: WatchedRun[], judge: Judge | undefined): Arrival[] {
  if (!judge) return runs.map((after) => ({ at: after.endedAt, before: null, after }));
  const end = runs.at(-1)!.endedAt;
  return runs
    .flatMap((run): Arrival[] => {
      const [reported, at] = [{ ...run, success: true }, judge(run)];
      const first = { at: run.endedAt, before: null, after: reported };
      return at === null || at > end
        ? [first]
        : [first, { at, before: reported, after: { ...run, outcome: {} } }];
    })
    .sort((a, b) => a.at - b.at);
}

/** The incidents that the production rule opens on an agent with no history, as they open. */
export function* simulateIncidents(runs: WatchedRun[], judge?: Judge): Generator<Opened> {
  const monitor = newMonitor();
  let [ended, stableVersion] = [0, 1];
  for (const arrival of arrivals(runs, judge)) {
    if (!arrival.before) ended += 1;
    stableVersion = Math.max(stableVersion, arrival.after.configVersion!);
    const now = arrival.at;
    for (const change of updateMonitor(monitor, [arrival], { now, stableVersion, isGuarded: () => false }))
      if (change.type === "alarm")
        yield { kind: change.kind, task: change.task, day: (now - MONDAY) / DAY, runs: ended };
  }
}
