import type { Agent } from "@/lib/agents/get-agent";
import type { ChangedRun } from "@/lib/observe/traces/run-change";
import type { WriteContext } from "@/lib/platform/core/context";
import { plural } from "@/lib/platform/core/format";
import { quote } from "@/lib/platform/events/quotes";
import { isActive, silentAt } from "./cadence";
import { markClosed } from "./close-incident";
import type { Period } from "./detector";
import { unclosedIncident } from "./find-incidents";
import type { Incident } from "./incident";
import { incidentEvidence } from "./incident-evidence";
import { isCurrent, updateMonitor, type WatchedChange } from "./monitor";
import { insertIncident } from "./open-incident";
import { SIGNALS, type SignalName } from "./signals";
import { loadMonitor, saveMonitor } from "./stored-monitor";

const subjectOf = (kind: SignalName, { task }: Period): string =>
  `${SIGNALS[kind].subject}${task === null ? "" : ` in ${quote("task", task)}`}`;

const levelSince = (kind: SignalName, { after, runs }: Period): string =>
  `${SIGNALS[kind].describe(after.mean)} over ${plural(runs, "run")}`;

/**
 * Shows new and revised runs to the agent's change detectors, and opens and closes incidents as they say.
 * Returns those that it opened and that are still open.
 */
export async function watchRuns(
  context: WriteContext,
  agent: Agent,
  changes: WatchedChange<ChangedRun>[],
  isGuarded: (run: ChangedRun) => boolean,
): Promise<Incident[]> {
  const write = { ...context, actor: "detector" };
  const { tx, now } = write;
  const monitor = await loadMonitor(tx, agent.id);
  const opened = new Map<Incident["kind"], Incident>();
  const close = async (kind: Incident["kind"], reason: string) => {
    const incident = await unclosedIncident(tx, agent.id, kind);
    if (incident) await markClosed(write, incident, reason);
    opened.delete(kind);
  };

  for (const change of updateMonitor(monitor, changes, {
    now,
    stableVersion: agent.stableVersion,
    isGuarded,
  })) {
    const { kind } = change;
    if (change.type === "withdrawal") await close(kind, "The outcomes that showed it were revised.");
    else if (change.type === "recovery")
      await close(kind, `${subjectOf(kind, change)} is back at ${levelSince(kind, change)}.`);
    // A monitor that was learned again does not know of an incident that is still open.
    else if (!(await unclosedIncident(tx, agent.id, kind))) {
      const incident = await insertIncident(write, {
        agentId: agent.id,
        kind,
        title: SIGNALS[kind].title,
        summary: `${subjectOf(kind, change)} went from ${SIGNALS[kind].describe(change.before.mean)} to ${levelSince(kind, change)}.`,
        startedAt: change.since.at,
        evidence: await incidentEvidence(tx, agent.id, kind, change, monitor.leftOut),
      });
      opened.set(kind, incident);
    }
  }

  const { cadence } = monitor;
  const hasNewRuns = cadence !== null && changes.some(({ before }) => before === null);
  if (hasNewRuns && isActive(cadence, now)) await close("silence", "The agent is running again.");
  await saveMonitor(
    tx,
    agent.id,
    monitor,
    hasNewRuns && isCurrent(cadence.lastAt, now) ? silentAt(cadence) : undefined,
  );
  return [...opened.values()];
}
