import type { KnobName } from "@/lib/agents/settings/knobs";
import type { Dimension, Hexagram } from "./hexagram";
import { weakLines } from "./read-hexagram";

/** From a knob's value to the wanted one. A switch reads as 0 or 1. */
export type Moves = Partial<Record<KnobName, (value: number) => number>>;

export interface Policy {
  title: string;
  /** What to do by hand. Shown when no knob can be turned. */
  advice: string;
  /** `revert` goes back to the version before; `step_back` turns one knob halfway there. */
  action: "turn" | "revert" | "step_back" | "explore" | "record";
  moves: Moves;
  share?: number;
  neverAutomatic?: true;
}

const on = (): number => 1;
const one = (): number => 1;
const times = (factor: number) => (value: number) => value * factor;
const plus = (step: number) => (value: number) => value + step;

type Remedy = Pick<Policy, "title" | "advice" | "moves">;

function remedyFor(dimension: Dimension, isSlow: boolean): Remedy {
  switch (dimension) {
    case "stability":
      return {
        title: "Ride out failing dependencies",
        advice:
          "Check the provider or tool that fails, and give the agent a timeout, retries and a fallback.",
        moves: { fallbackEnabled: on, timeoutMs: times(1.25), retryLimit: plus(1) },
      };
    case "efficiency":
      return isSlow
        ? {
            title: "Shorten runs",
            advice: "Look at the slowest steps, and shorten prompts or use a faster model.",
            moves: { contextBudget: times(0.75) },
          }
        : {
            title: "Retry failed runs",
            advice: "Read the failing traces for a cause that they share.",
            moves: { retryLimit: plus(1) },
          };
    case "learning":
      return {
        title: "Recover",
        advice: "The agent is not recovering by itself: read its latest traces.",
        moves: {},
      };
    case "routing":
      return {
        title: "Recover from wrong calls",
        advice: "Check model and tool names, and the schemas that replies must fit.",
        moves: { fallbackEnabled: on, retryLimit: plus(1) },
      };
    case "collaboration":
      return {
        title: "Do one thing at a time",
        advice: "Check what hand-offs pass on, and which steps write to the same place.",
        moves: { maxToolFanout: one },
      };
    case "governance":
      return {
        title: "Ease off the limit",
        advice: "Check quotas, rate limits, credentials and budget with the provider.",
        moves: { maxToolFanout: times(0.5), retryLimit: plus(-1) },
      };
  }
}

const OWN_POLICIES: Record<string, Omit<Policy, "moves"> & { moves?: Moves }> = {
  "111111": {
    title: "Explore a tighter timeout",
    advice: "Nothing needs doing.",
    action: "explore",
    moves: { timeoutMs: times(0.9) },
    share: 0.1,
  },
  "000000": {
    title: "Conserve: one tool call at a time",
    advice: "Every signal is weak. Prefer rolling back to a version that worked.",
    action: "turn",
    moves: { maxToolFanout: one },
    neverAutomatic: true,
  },
  "100100": {
    title: "Recover fast",
    advice: "Turn on a fallback, run tools one at a time and allow more time.",
    action: "turn",
    moves: { fallbackEnabled: on, maxToolFanout: one, timeoutMs: times(1.25) },
  },
  "010010": {
    title: "Simplify",
    advice: "Run tools one at a time, with less context and a single retry.",
    action: "turn",
    moves: { maxToolFanout: one, contextBudget: times(0.75), retryLimit: one },
  },
  "000001": {
    title: "Revert the latest change",
    advice: "Undo whatever changed last around this agent: its code, model or tools.",
    action: "revert",
    neverAutomatic: true,
  },
  "100000": {
    title: "Restore by a small step",
    advice: "Go back toward what worked, one small change at a time.",
    action: "step_back",
    share: 0.1,
  },
  "101010": {
    title: "Keep the working config",
    advice:
      "Keep this config: dependencies, recovery and hand-offs hold under it. It is recorded in the events.",
    action: "record",
  },
  "010101": {
    title: "Stay on trial",
    advice: "Try any change on a very small share of runs first.",
    action: "turn",
    share: 0.05,
    neverAutomatic: true,
  },
};

/** The policy of a state. One with no moves of its own takes the remedies of its yin lines. */
export function policyFor(hexagram: Hexagram & { binary: string }, isSlow: boolean): Policy {
  // Where remedies disagree the first wins, and governance is first: retries make a rate limit worse.
  const remedies = weakLines(hexagram.lines)
    .sort((a, b) => Number(b.dimension === "governance") - Number(a.dimension === "governance"))
    .map((line) => remedyFor(line.dimension, isSlow));
  const moves = remedies.reduceRight<Moves>((later, remedy) => ({ ...later, ...remedy.moves }), {});
  return {
    title: remedies[0]?.title ?? "",
    advice: remedies
      .slice(0, 2)
      .map((remedy) => remedy.advice)
      .join(" "),
    action: "turn",
    moves,
    ...OWN_POLICIES[hexagram.binary],
  };
}
