import { canonicalJson, stringifyJson, type Json } from "@/lib/platform/core/json";
import type { Step } from "@/lib/observe/traces/trace";

/** Model calls in a run beyond this many count as extra turns. */
export const USUAL_TURNS = 4;
/** Shorter values, such as "1" or "ok", turn up in any result by chance. */
const TELLING_LENGTH = 3;

const sum = (steps: Step[]): number => steps.reduce((total, step) => total + (step.durationMs ?? 0), 0);

function repeatedCalls(steps: Step[]): Set<Step> {
  const seen = new Set<string>();
  return new Set(
    steps.filter((step) => {
      // A call after a failure is a retry, and one with no recorded input may differ in any way.
      if (step.kind === "other" || step.error !== null || step.input === null) return false;
      const call = canonicalJson([
        step.kind,
        step.name,
        step.model,
        step.input as Json,
        step.kind === "tool" ? (step.output as Json) : null,
      ]);
      return seen.has(call) || !seen.add(call);
    }),
  );
}

function valuesIn(value: unknown): string[] {
  if (typeof value === "object" && value !== null) return Object.values(value).flatMap(valuesIn);
  return String(value).length >= TELLING_LENGTH && typeof value !== "boolean" && value !== null
    ? [String(value)]
    : [];
}

function follows(earlier: Step, later: Step): boolean {
  if (!earlier.startedAt || !later.startedAt) return true;
  return Date.parse(later.startedAt) >= Date.parse(earlier.startedAt) + (earlier.durationMs ?? 0) - 1;
}

/** Tool calls in a row, where none takes a value from the result of one before it. */
function serialGain(steps: Step[]): number {
  let [gain, results] = [0, ""];
  let group: Step[] = [];
  const close = () => {
    gain += sum(group) - Math.max(0, ...group.map((step) => step.durationMs ?? 0));
    [group, results] = [[], ""];
  };
  for (const step of steps) {
    const last = group.at(-1);
    const isCall = step.kind === "tool" && step.error === null;
    if (
      last &&
      (!isCall ||
        group.length >= 20 ||
        !follows(last, step) ||
        valuesIn(step.input)
          .slice(0, 20)
          .some((value) => results.includes(value)))
    )
      close();
    if (!isCall) continue;
    group.push(step);
    results += stringifyJson(step.output).slice(0, 10_000);
  }
  close();
  return gain;
}

/** The time that each remedy could have saved in one run, at best. */
export function savingsIn(steps: Step[]): Record<"cache" | "parallel" | "turns", number> {
  const repeated = repeatedCalls(steps);
  const rest = steps.filter((step) => step.kind !== "other" && !repeated.has(step));
  return {
    cache: sum([...repeated]),
    parallel: serialGain(rest),
    turns: sum(rest.filter((step) => step.kind === "llm").slice(USUAL_TURNS)),
  };
}
