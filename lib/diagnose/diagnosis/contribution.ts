import { scoreOf } from "@/lib/diagnose/checks/score";
import { floorTo, HOUR } from "@/lib/platform/core/time";
import { savingsIn } from "@/lib/diagnose/latency/savings";
import { splitTime } from "@/lib/diagnose/latency/time-split";
import { NO_VERSION } from "@/lib/observe/metrics/add-to-rollups";
import type { Finding } from "@/lib/observe/traces/finding";
import type { RecordedTrace } from "@/lib/observe/traces/trace";
import { problemKeyOf } from "./problem";

export interface Count {
  count: number;
  total: number;
}

/** What one run adds to its agent's counters. */
export interface Contribution {
  hour: number;
  version: number;
  counts: Record<string, Count>;
}

/** The counters besides those of problems. A name in a key always comes last, so it may hold any text. */
export const KEYS = {
  scoreLost: "score",
  time: (part: string): string => `time:${part}`,
  saving: (remedy: string): string => `saving:${remedy}`,
  /** Sums for the regression of a model call's time on its prompt's length. */
  prompt: (term: "x" | "y" | "xx" | "xy"): string => `prompt:${term}`,
  stepTime: "step:",
  toolCalls: "calls:",
  toolTime: "ms:",
  toolErrors: "errors:",
  toolFaults: "faults:",
};

export function contributionOf(trace: RecordedTrace, findings: Finding[], strict: boolean): Contribution {
  const counts: Record<string, Count> = {};
  const add = (key: string, total = 0) => {
    const counter = (counts[key] ??= { count: 0, total: 0 });
    counter.count += 1;
    counter.total += total;
  };

  for (const key of new Set(findings.map(problemKeyOf))) add(key);
  if (findings.length > 0) add(KEYS.scoreLost, 1 - scoreOf(findings, strict));

  const erred = new Set(
    findings.filter((finding) => finding.type === "error_result").map((finding) => finding.step),
  );
  const faulty = new Set(
    findings
      .filter((finding) => !finding.heuristic && finding.severity !== "low")
      .map((finding) => finding.step),
  );
  trace.steps.forEach(({ kind, name, durationMs, error }, index) => {
    if (kind !== "tool" || name === "") return;
    const tool = name.slice(0, 100).toWellFormed();
    add(KEYS.toolCalls + tool);
    if (durationMs !== null) add(KEYS.toolTime + tool, durationMs);
    if (error !== null || erred.has(index)) add(KEYS.toolErrors + tool);
    if (faulty.has(index)) add(KEYS.toolFaults + tool);
  });

  // Latency covers successful runs, here as in the metrics.
  const split = trace.success ? splitTime(trace.steps, trace.durationMs) : null;
  if (split) {
    for (const [part, ms] of Object.entries(split)) add(KEYS.time(part), ms);
    for (const [remedy, ms] of Object.entries(savingsIn(trace.steps)))
      if (ms > 0) add(KEYS.saving(remedy), ms);
    for (const { kind, name, model, durationMs: y, usage, error } of trace.steps) {
      if (kind === "other" || y === null) continue;
      add(`${KEYS.stepTime}${kind}:${((kind === "llm" && model) || name).slice(0, 100).toWellFormed()}`, y);
      const x = kind === "llm" && error === null ? usage?.inputTokens : null;
      if (x)
        for (const [term, value] of [
          ["x", x],
          ["y", y],
          ["xx", x * x],
          ["xy", x * y],
        ] as const)
          add(KEYS.prompt(term), value);
    }
  }
  return {
    hour: floorTo(Date.parse(trace.startedAt), HOUR),
    version: trace.configVersion ?? NO_VERSION,
    counts,
  };
}
