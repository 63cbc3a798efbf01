import {
  lookAtScores,
  newScoreMonitor,
  RUNS_A_LOOK,
  type Scored,
} from "@/lib/diagnose/incidents/score-monitor";
import type { WatchedRun } from "@/lib/diagnose/incidents/votes";
import { DAY, HOUR } from "@/lib/platform/core/time";
import type { Opened } from "./simulate-incidents";
import { MONDAY } from "./traffic";

/** How runs are scored. By default each gets a pass or a failure, at once. */
export interface Scoring {
  value?(run: WatchedRun, random: () => number): number;
  better?: "lower";
  share?: number;
  arrivesAt?(run: WatchedRun): number | null;
  /** A server looks within seconds of a score, which would take too long to simulate for months. */
  looksEvery?: number;
}

/** The incidents that the production rule opens for one score, as they open. */
export function* simulateScores(
  runs: WatchedRun[],
  scoring: Scoring,
  random: () => number,
): Generator<Opened> {
  const { value, better = "higher", share = 1, arrivesAt, looksEvery = HOUR } = scoring;
  const monitor = newScoreMonitor({ name: "quality", better });
  let scored: (Scored & { at: number })[] = runs
    .filter(() => random() < share)
    .map((run) => ({
      ...run,
      value: value?.(run, random) ?? Number(run.success),
      at: arrivesAt?.(run) ?? run.endedAt,
    }));
  const looks = new Set(scored.map(({ at }) => Math.ceil(at / looksEvery) * looksEvery));
  for (const now of [...looks].filter((at) => at <= runs.at(-1)!.endedAt).sort((a, b) => a - b)) {
    scored = scored.slice(scored.findIndex((run) => run.endedAt >= monitor.upTo.at));
    const arrived = scored.filter(({ at }) => at <= now).slice(-RUNS_A_LOOK);
    const change = lookAtScores(monitor, arrived, { now, versionAt: null, slow: null });
    if (change?.type === "alarm")
      yield {
        kind: "success",
        task: change.task,
        day: (now - MONDAY) / DAY,
        runs: runs.findLastIndex((run) => run.endedAt <= now) + 1,
      };
  }
}
