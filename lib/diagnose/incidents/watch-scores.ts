import type { Reader } from "@/db";
import type { Agent } from "@/lib/agents/get-agent";
import { scoreKey, worstScored } from "@/lib/diagnose/diagnosis/score-problems";
import { badnessOf, countedScores, scoredRuns, type ScoredRun } from "@/lib/observe/scores/scored-runs";
import { isLive } from "@/lib/observe/traces/run-change";
import type { WriteContext } from "@/lib/platform/core/context";
import { plural } from "@/lib/platform/core/format";
import { quote } from "@/lib/platform/events/quotes";
import { markClosed } from "./close-incident";
import type { Period } from "./detector";
import { unclosedIncident } from "./find-incidents";
import { isBefore } from "./history";
import type { Incident } from "./incident";
import { evidenceFrom } from "./incident-evidence";
import { wasLeftOut } from "./left-out";
import { insertIncident } from "./open-incident";
import {
  describeLevel,
  lookAtScores,
  newScoreMonitor,
  RUNS_A_LOOK,
  type ScoreMonitor,
} from "./score-monitor";
import { loadMonitor } from "./stored-monitor";
import { loadScoreMonitors, saveScoreMonitors } from "./stored-score-monitors";
import { taskName } from "./tasks";
import { positionOf } from "./votes";

type ReadRuns = (range: { from?: number; to?: number }) => Promise<ScoredRun[]>;

const subjectOf = ({ name }: ScoreMonitor, { task }: Period): string =>
  `The score "${name}"${task === null ? "" : ` in ${quote("task", task)}`}`;

const levelSince = (monitor: ScoreMonitor, { after, runs }: Period): string =>
  `${describeLevel(monitor, after.mean)} over ${plural(runs, "scored run")}`;

async function scoreEvidence(
  db: Reader,
  monitor: ScoreMonitor,
  period: Period,
  read: ReadRuns,
): Promise<Incident["evidence"]> {
  const { since, task } = period;
  const isOfTask = (run: ScoredRun) => task === null || taskName(run.task ?? "") === task;
  const isEarlier = (run: ScoredRun) => isBefore(positionOf(run), since);
  const before = (await read({ to: since.at + 1 })).filter((run) => isOfTask(run) && isEarlier(run));
  const after = (await read({ from: since.at })).filter((run) => isOfTask(run) && !isEarlier(run));
  const bad = after.filter(({ value }) => badnessOf(monitor.better, value) > period.before.mean);
  return evidenceFrom(db, { before, after, worst: worstScored(bad, monitor) }, false);
}

/** Looks at each of an agent's counted scores, and opens and closes incidents. Returns those that it opened. */
export async function watchScores(context: WriteContext, agent: Agent): Promise<Incident[]> {
  const write = { ...context, actor: "detector" };
  const { tx, now } = write;
  const incidentOf = ({ name }: ScoreMonitor) => unclosedIncident(tx, agent.id, "score", scoreKey(name));
  const close = async (monitor: ScoreMonitor, reason: string) => {
    const incident = await incidentOf(monitor);
    if (incident) await markClosed(write, incident, reason);
  };

  const stored = await loadScoreMonitors(tx, agent.id);
  const monitors = countedScores(agent.settings.scores).map(
    (score) =>
      stored.find(({ name, better }) => name === score.name && better === score.better) ??
      newScoreMonitor(score),
  );
  for (const monitor of stored)
    if (!monitors.includes(monitor)) await close(monitor, "The score no longer counts as it did.");

  const { leftOut, stable } = await loadMonitor(tx, agent.id);
  // A run that came too late for the other detectors still finds its place here.
  const guarded = { ...leftOut, late: [] };
  const opened: Incident[] = [];
  for (const monitor of monitors) {
    const read: ReadRuns = async (range) =>
      (await scoredRuns(tx, agent.id, monitor.name, { ...range, limit: RUNS_A_LOOK })).filter(
        (run) => isLive(run) && !wasLeftOut(guarded, run),
      );
    const runs = (await read({ from: monitor.upTo.at })).reverse();
    const change = lookAtScores(monitor, runs, { now, versionAt: stable.since, slow: null });
    if (change?.type === "withdrawal") await close(monitor, "Later or revised scores no longer show it.");
    else if (change?.type === "recovery")
      await close(monitor, `${subjectOf(monitor, change)} is back at ${levelSince(monitor, change)}.`);
    else if (change && !(await incidentOf(monitor))) {
      opened.push(
        await insertIncident(write, {
          agentId: agent.id,
          kind: "score",
          problemKey: scoreKey(monitor.name),
          title: `The score "${monitor.name}" ${monitor.better === "higher" ? "fell" : "rose"}`,
          summary: `${subjectOf(monitor, change)} went from ${describeLevel(monitor, change.before.mean)} to ${levelSince(monitor, change)}.`,
          startedAt: change.since.at,
          evidence: await scoreEvidence(tx, monitor, change, read),
        }),
      );
    }
  }
  await saveScoreMonitors(tx, agent.id, monitors, null);
  return opened;
}
