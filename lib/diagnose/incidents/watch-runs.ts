import { isOnStable, type Agent } from "@/lib/agents/get-agent";
import type { WriteContext } from "@/lib/platform/core/context";
import { plural } from "@/lib/platform/core/format";
import { DAY, MINUTE } from "@/lib/platform/core/time";
import { tracesWithSteps } from "@/lib/observe/traces/get-trace";
import { CITED_TRACES } from "@/lib/observe/traces/horizon";
import { recentRuns, type Run } from "@/lib/observe/traces/recent-runs";
import { markClosed } from "./close-incident";
import { detect, newDetector, type Change } from "./detector";
import { unclosedIncident } from "./find-incidents";
import { noteRun, silentAt } from "./habit";
import { loadMonitor, saveMonitor } from "./monitor";
import { insertIncident } from "./open-incident";
import { proposeRevert } from "@/lib/propose/propose-revert";
import { SIGNAL_NAMES, SIGNALS, type SignalName } from "./signals";
import { whatChanged } from "./what-changed";

/** A run that ended this long before the newest one has missed its place in the sequence. */
const TOO_LATE = 10 * MINUTE;
/** Older runs teach the baseline, and alert nobody. */
const HISTORY_FROM = DAY;
const COMPARED_RUNS = 60;

/** Shows new runs to the agent's change detectors, and opens and closes incidents as they say. */
export async function watchRuns(context: WriteContext, agent: Agent, runs: Run[]): Promise<void> {
  const write = { ...context, actor: "detector" };
  const monitor = await loadMonitor(write.tx, agent.id);
  const pauseEndsAt = monitor.habit && silentAt(monitor.habit);
  const isCurrent = (at: number) => at > write.now - HISTORY_FROM;

  for (const run of runs.toSorted((a, b) => a.endedAt - b.endedAt)) {
    if (monitor.habit && run.endedAt < monitor.habit.lastAt - TOO_LATE) continue;
    monitor.habit = noteRun(monitor.habit, Math.min(run.endedAt, write.now));
    // A candidate's runs are the guard's business.
    if (!isOnStable(agent, run)) continue;
    for (const name of SIGNAL_NAMES) {
      const value = SIGNALS[name].valueOf(run);
      const change = value === null ? null : detect(monitor[name], SIGNALS[name], value, run.endedAt);
      if (change?.type === "recovery") await recover(write, agent, name, change);
      else if (change && isCurrent(run.endedAt)) await raise(write, agent, name, change, run);
      else if (change) monitor[name] = newDetector();
    }
  }

  const habit = monitor.habit!;
  const isBack = pauseEndsAt !== null && habit.lastAt >= pauseEndsAt;
  const silence = isBack && (await unclosedIncident(write.tx, agent.id, "silence"));
  if (silence) await markClosed(write, silence, "The agent is running again.");
  await saveMonitor(write.tx, agent.id, monitor, isCurrent(habit.lastAt) ? silentAt(habit) : undefined);
}

async function raise(
  write: WriteContext,
  agent: Agent,
  kind: SignalName,
  change: Change,
  last: Run,
): Promise<void> {
  const { title, subject, describe } = SIGNALS[kind];
  // Runs that end in the same millisecond cannot be told apart by time, so the two sides go by count.
  const recent = (await recentRuns(write.tx, agent.id, { to: last.endedAt + 1, limit: 1000 })).filter(
    (run) => isOnStable(agent, run) || run.endedAt < change.since,
  );
  const ordered = recent
    .slice(
      Math.max(
        recent.findIndex((run) => run.id === last.id),
        0,
      ),
    )
    .filter((run) => SIGNALS[kind].valueOf(run) !== null);
  const [after, before] = [ordered.slice(0, change.after.length), ordered.slice(change.after.length)];
  const load = (some: Run[]) =>
    tracesWithSteps(
      write.tx,
      some.slice(0, COMPARED_RUNS).map((run) => run.id),
    );
  const worst =
    kind === "success"
      ? after.filter((run) => !run.success)
      : after.toSorted((a, b) => b.durationMs - a.durationMs);

  const incident = await insertIncident(write, {
    agentId: agent.id,
    kind,
    title,
    summary: `${subject} went from ${describe(change.before)} to ${describe(change.after)} over ${plural(change.after.length, "run")}.`,
    startedAt: change.since,
    evidence: {
      changes: whatChanged(await load(before), await load(after), kind === "latency"),
      traceIds: worst.slice(0, CITED_TRACES).map((run) => run.id),
    },
  });
  await proposeRevert(write, agent, incident);
}

async function recover(
  write: WriteContext,
  agent: Agent,
  kind: SignalName,
  { after }: Change,
): Promise<void> {
  const { subject, describe } = SIGNALS[kind];
  const incident = await unclosedIncident(write.tx, agent.id, kind);
  if (incident)
    await markClosed(
      write,
      incident,
      `${subject} is back at ${describe(after)} over ${plural(after.length, "run")}.`,
    );
}
