import type { JsonObject } from "@/lib/platform/core/json";
import { valueAt, withValueAt } from "@/lib/platform/core/json-pointer";
import type { Hexagram } from "@/lib/diagnose/hexagram/hexagram";
import { turnKnob, type Knob, type KnobValue } from "@/lib/diagnose/hexagram/knobs";
import { policyFor, type Policy } from "@/lib/diagnose/hexagram/policies";
import { describeWeakLine, weakLines } from "@/lib/diagnose/hexagram/read-hexagram";

export interface Situation {
  hexagram: Hexagram & { binary: string };
  config: JsonObject;
  /** The config that this one was made from. */
  previous: JsonObject | null;
  knobs: Knob[];
  /** Whether P90 is over the latency target. */
  isSlow: boolean;
  mayExplore: boolean;
}

export interface Plan {
  policy: Policy;
  /** Null when there is only advice to give. */
  patch: { config: JsonObject; rationale: string } | null;
}

interface Turn {
  knob: Knob;
  to: KnobValue;
}

function turnsToward(knobs: Knob[], wanted: (knob: Knob) => number | undefined): Turn[] {
  return knobs.flatMap((knob) => {
    const target = wanted(knob);
    const to = target === undefined ? knob.value : turnKnob(knob, target);
    return to === knob.value ? [] : [{ knob, to }];
  });
}

function turnsFor({ action, moves }: Policy, { knobs, previous, mayExplore }: Situation): Turn[] {
  if (action === "record" || action === "revert" || (action === "explore" && !mayExplore)) return [];
  const turns = turnsToward(knobs, (knob) => moves[knob.name]?.(Number(knob.value)));
  if (action !== "step_back") return turns;

  const halfwayBack = turnsToward(knobs, ({ path, value }) => {
    const old = previous && valueAt(previous, path);
    if (typeof old !== typeof value) return undefined;
    const gap = Number(old) - Number(value);
    // Whole numbers one apart, and switches, have no halfway.
    return Math.abs(gap) <= 1 ? Number(old) : Number(value) + gap / 2;
  });
  return [...halfwayBack, ...turns].slice(0, 1);
}

/** One state in, one bounded patch or advice out. The same situation always gives the same plan. */
export function planFor(situation: Situation): Plan {
  const { hexagram, config, previous } = situation;
  const policy = policyFor(hexagram, situation.isSlow);
  const explain = (change: string): string =>
    [
      `The last ${hexagram.runs} runs read as ${hexagram.name} (${hexagram.number}).`,
      ...weakLines(hexagram.lines).map(describeWeakLine),
      change,
      ...(hexagram.binary === "000000" ? [policy.advice] : []),
    ].join(" ");

  if (policy.action === "revert" && previous) {
    return {
      policy,
      patch: { config: previous, rationale: explain("This goes back to the config before.") },
    };
  }
  const turns = turnsFor(policy, situation);
  if (turns.length === 0) return { policy, patch: null };
  const changes = turns.map(({ knob, to }) => `${knob.path.slice(1)} from ${knob.value} to ${to}`);
  return {
    policy,
    patch: {
      config: turns.reduce((next, { knob, to }) => withValueAt(next, knob.path, to), config),
      rationale: explain(`This turns ${new Intl.ListFormat("en-GB").format(changes)}.`),
    },
  };
}
