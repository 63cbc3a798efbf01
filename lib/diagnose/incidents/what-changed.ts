import { formatDuration, formatPercent } from "@/lib/platform/core/format";
import { FAILURE_CAUSES } from "@/lib/observe/traces/failure-class";
import type { Step, Trace } from "@/lib/observe/traces/trace";
import type { Shift } from "./incident";

type ComparedRun = Pick<Trace, "configVersion" | "failureClass"> & {
  steps: Pick<Step, "kind" | "name" | "model" | "error" | "durationMs">[];
};

/** How much more of the runs must have a trait for it to be told. */
const MIN_RISE = { version: 0.3, model: 0.3, tool: 0.2, error: 0.1 };
const MIN_SLOWDOWN = 1.3;
const MAX_SHIFTS = 6;

const quoted = (name: string): string => `"${name.slice(0, 80)}"`;

/** Leaves out a run's content, so that many can be held. */
export function toCompared({ configVersion, failureClass, steps }: ComparedRun): ComparedRun {
  const brief = steps.map(({ kind, name, model, error, durationMs }) => ({
    kind,
    name,
    model,
    error: error && error.slice(0, 80),
    durationMs,
  }));
  return { configVersion, failureClass, steps: brief };
}

/** Each completes "Runs that …". */
function traitsOf({ configVersion, failureClass, steps }: ComparedRun): Map<string, Shift["kind"]> {
  const traits = new Map<string, Shift["kind"]>();
  if (configVersion) traits.set(`use version ${configVersion}`, "version");
  if (failureClass && failureClass !== "other")
    traits.set(`fail on ${FAILURE_CAUSES[failureClass]}`, "error");
  for (const { kind, name, model, error } of steps) {
    if (model) traits.set(`call the model ${quoted(model)}`, "model");
    if (kind !== "tool") continue;
    traits.set(`call the tool ${quoted(name)}`, "tool");
    if (error) traits.set(`get an error from the tool ${quoted(name)}`, "tool");
  }
  return traits;
}

function risenTraits(before: ComparedRun[], after: ComparedRun[]): Shift[] {
  const [old, now] = [before.map(traitsOf), after.map(traitsOf)];
  const shareIn = (runs: Map<string, unknown>[], trait: string) =>
    runs.filter((traits) => traits.has(trait)).length / runs.length;
  return [...new Map(now.flatMap((traits) => [...traits]))]
    .map(([trait, kind]) => ({ trait, kind, from: shareIn(old, trait), to: shareIn(now, trait) }))
    .filter(({ kind, from, to }) => to - from >= MIN_RISE[kind] && to >= 1.5 * from)
    .sort((a, b) => b.to - b.from - (a.to - a.from))
    .map(({ trait, kind, from, to }) => ({
      kind,
      text: `Runs that ${trait} went from ${formatPercent(from)} to ${formatPercent(to)}.`,
    }));
}

function meanTimes(runs: ComparedRun[]): Map<string, number> {
  const totals = new Map<string, number>();
  for (const { kind, name, model, durationMs } of runs.flatMap((run) => run.steps)) {
    if (kind === "other" || durationMs === null) continue;
    const key = kind === "llm" ? `model ${quoted(model ?? name)}` : `tool ${quoted(name)}`;
    totals.set(key, (totals.get(key) ?? 0) + durationMs / runs.length);
  }
  return totals;
}

function slowerSteps(before: ComparedRun[], after: ComparedRun[]): Shift[] {
  const old = meanTimes(before);
  return [...meanTimes(after)]
    .filter(([key, ms]) => ms > MIN_SLOWDOWN * (old.get(key) ?? Infinity))
    .sort(([a, aMs], [b, bMs]) => bMs - old.get(b)! - (aMs - old.get(a)!))
    .slice(0, 2)
    .map(([key, ms]) => ({
      kind: key.startsWith("model") ? "model" : "tool",
      text: `Time in the ${key} went from ${formatDuration(old.get(key)!)} to ${formatDuration(ms)} a run.`,
    }));
}

/** What sets the runs since an incident began apart from those before: leads, not proof. */
export function whatChanged(before: ComparedRun[], after: ComparedRun[], isLatency: boolean): Shift[] {
  if (before.length === 0 || after.length === 0) return [];
  return [...(isLatency ? slowerSteps(before, after) : []), ...risenTraits(before, after)].slice(
    0,
    MAX_SHIFTS,
  );
}
