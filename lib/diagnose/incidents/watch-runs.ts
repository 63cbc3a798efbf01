import type { Agent } from "@/lib/agents/get-agent";
import type { ChangedRun } from "@/lib/observe/traces/run-change";
import type { WriteContext } from "@/lib/platform/core/context";
import { plural } from "@/lib/platform/core/format";
import { quote } from "@/lib/platform/events/quotes";
import { isActive, silentAt } from "./cadence";
import { markClosed } from "./close-incident";
import type { Period } from "./detector";
import { unclosedIncident, withUnclosedIncident } from "./find-incidents";
import type { Incident } from "./incident";
import { incidentEvidence } from "./incident-evidence";
import { isCurrent, updateMonitor, type Monitor, type WatchedChange } from "./monitor";
import { insertIncident } from "./open-incident";
import { SIGNALS, type SignalName } from "./signals";
import { loadMonitors, saveMonitors } from "./stored-monitor";

const subjectOf = (kind: SignalName, { task }: Period): string =>
  `${SIGNALS[kind].subject}${task === null ? "" : ` in ${quote("task", task)}`}`;

const levelSince = (kind: SignalName, { after, runs }: Period): string =>
  `${SIGNALS[kind].describe(after.mean)} over ${plural(runs, "run")}`;

/** An agent's new and revised runs. */
export interface AgentRuns {
  agent: Agent;
  changes: WatchedChange<ChangedRun>[];
  isGuarded(run: ChangedRun): boolean;
}

/**
 * Shows runs to their agents' change detectors, and opens and closes incidents as those say. For each agent,
 * it returns the incidents that it opened and that are still open.
 */
export async function watchRuns(context: WriteContext, batch: AgentRuns[]): Promise<Incident[][]> {
  const write = { ...context, actor: "detector" };
  const { tx, now } = write;
  const agentIds = batch.map(({ agent }) => agent.id);
  const [rows, silent] = await Promise.all([
    loadMonitors(tx, agentIds),
    withUnclosedIncident(tx, agentIds, "silence"),
  ]);
  const opened: Incident[][] = [];
  for (const [index, runs] of batch.entries()) {
    const row = rows[index]!;
    opened.push(await detect(write, row.state, runs));
    const { cadence } = row.state;
    if (!cadence || runs.changes.every(({ before }) => before !== null)) continue;
    if (silent.has(row.agentId) && isActive(cadence, now))
      await closeUnclosed(write, row.agentId, "silence", "The agent is running again.");
    if (isCurrent(cadence.lastAt, now)) row.silentAt = silentAt(cadence);
  }
  await saveMonitors(tx, rows);
  return opened;
}

async function closeUnclosed(
  write: WriteContext,
  agentId: string,
  kind: Incident["kind"],
  reason: string,
): Promise<void> {
  const incident = await unclosedIncident(write.tx, agentId, kind);
  if (incident) await markClosed(write, incident, reason);
}

async function detect(
  write: WriteContext,
  monitor: Monitor,
  { agent, changes, isGuarded }: AgentRuns,
): Promise<Incident[]> {
  const { tx, now } = write;
  const opened = new Map<Incident["kind"], Incident>();
  const close = async (kind: Incident["kind"], reason: string) => {
    await closeUnclosed(write, agent.id, kind, reason);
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
  return [...opened.values()];
}
