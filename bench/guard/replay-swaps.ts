import { randomLcg } from "d3-random";
import { median } from "@/bench/median";
import { guardSettings } from "@/lib/agents/settings/guard";
import type { Verdict } from "@/lib/release/guard/guard";
import { printTable } from "../markdown-table";
import { readLabelledRuns, type LabelledRun } from "./labelled-runs";
import { playRollout, type Result } from "./simulate-rollouts";
import type { Traffic } from "./traffic";

const EQUAL_MS = 5000;
const GAP_MS = 5000;
const CLEAR_GAP = 0.2;
const LABEL = "label";

interface Swap {
  control: LabelledRun[];
  candidate: LabelledRun[];
  gap: number;
}

export interface ReplayOptions {
  scored: boolean;
  recordedDurations: boolean;
}

const passRate = (runs: LabelledRun[]): number => runs.filter((run) => run.passed).length / runs.length;

/** One rollout from `control` to `candidate`, on runs drawn with replacement. Its first verdict is the result. */
export function replaySwap(
  swap: Omit<Swap, "gap">,
  { scored, recordedDurations }: ReplayOptions,
  random: () => number,
): Result {
  let [startedAt, rolloutAt] = [0, Infinity];
  const traffic: Traffic = {
    rollOut: (at) => void (rolloutAt = at),
    next() {
      startedAt -= GAP_MS * Math.log(1 - random());
      const arm = startedAt >= rolloutAt && random() < 0.5 ? "candidate" : "control";
      const { task, success, passed, behaviour, durationMs } =
        swap[arm][Math.floor(random() * swap[arm].length)]!;
      return {
        ...{ arm, startedAt, task, success, sessionId: null, costUsd: null },
        durationMs: (recordedDurations && durationMs) || EQUAL_MS,
        checks: {
          diagnosis: { behaviour, hasAim: false },
          scores: new Map([[LABEL, Number(passed)]]),
          audit: null,
        },
      };
    },
  };
  return playRollout(
    guardSettings.parse({}),
    { scores: scored ? { [LABEL]: { better: "higher" } } : {} },
    traffic,
    random,
  );
}

const KINDS: [name: string, includes: (swap: Swap) => boolean][] = [
  ["Worse by 20 points or more", ({ gap }) => gap <= -CLEAR_GAP],
  ["Worse by less", ({ gap }) => gap < 0 && gap > -CLEAR_GAP],
  ["The same config twice", ({ control, candidate }) => control === candidate],
  ["Another config, no worse", ({ control, candidate, gap }) => control !== candidate && gap >= 0],
  ["Better by 20 points or more", ({ gap }) => gap >= CLEAR_GAP],
];

const VERDICTS: Verdict[][] = [
  ["better", "no_worse"],
  ["worse"],
  ["unverified"],
  ["trade_off"],
  ["inconclusive"],
];

function printRows(rows: [name: string, results: Result[]][]): void {
  printTable(
    ["Swap", "Rollouts", "Kept", "Rolled back", "Unverified", "Trade-off", "Inconclusive", "Median runs"],
    rows
      .filter(([, results]) => results.length > 0)
      .map(([name, results]) => [
        name,
        results.length,
        ...VERDICTS.map(
          (some) =>
            `${((100 * results.filter(({ verdict }) => verdict && some.includes(verdict)).length) / results.length).toFixed(1)}%`,
        ),
        median(results.map(({ runs }) => runs)),
      ]),
  );
}

/** Every ordered pair of the file's configs, with and without its labels as a score. `pair` replays one, in its own durations. */
export function printSwaps(file: string, trials: number, seed: number, pair?: string): void {
  const [configs, random] = [readLabelledRuns(file), randomLcg(seed)];
  const play = (swap: Omit<Swap, "gap">, options: ReplayOptions, count: number) =>
    Array.from({ length: count }, () => ({ ...replaySwap(swap, options, random), summary: () => "" }));
  if (pair) {
    const [control, candidate] = pair.split(",").map((name) => configs.get(name));
    if (!control || !candidate)
      throw new Error(`--pair: name two of ${[...configs.keys()].join(", ")}, with a comma between`);
    return printRows(
      [false, true].map((scored) => [
        scored ? "With the labels" : "With no score",
        play({ control, candidate }, { scored, recordedDurations: true }, trials),
      ]),
    );
  }

  const swaps = [...configs.values()].flatMap((control, _, all) =>
    all.map((candidate) => ({ control, candidate, gap: passRate(candidate) - passRate(control) })),
  );
  for (const scored of [false, true]) {
    console.log(
      `${configs.size} configs, with equal durations and ${scored ? "the labels as a score" : "no score"}; seed ${seed}.\n`,
    );
    // There are few pairs of a config with itself, so those are played more often.
    const results = swaps.map((swap) =>
      play(swap, { scored, recordedDurations: false }, swap.control === swap.candidate ? 5 * trials : trials),
    );
    printRows(
      KINDS.map(([name, includes]) => [name, results.filter((_, index) => includes(swaps[index]!)).flat()]),
    );
  }
}
