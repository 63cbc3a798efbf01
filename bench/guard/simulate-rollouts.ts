import { randomLcg } from "d3-random";
import { guardSettings, type GuardSettings } from "@/lib/agents/settings/guard";
import { SECOND } from "@/lib/platform/core/time";
import type { Baseline, GuardRun, Observation, Verdict } from "@/lib/release/guard/guard";
import { guardFor } from "@/lib/release/guard/guards";
import { Ledger } from "@/lib/release/guard/ledger";
import { median } from "../median";
import type { LatencyModel } from "./latency-models";
import type { Scenario, Target } from "./scenarios";
import { simulateTraffic, type Traffic } from "./traffic";

const EARLIER_RUNS = 200;
/** SDKs poll each second, and tell of a run that is still open after a moment. */
const POLL_MS = SECOND;
const NOTICE_MS = 200;
/** Past the limit of runs, for rollouts that wait on nothing but time. */
const GIVE_UP_AT = 40_000;

export interface Result {
  verdict: Verdict | null;
  summary(): string;
  /** Candidate runs that had reported, and the time since approval. */
  runs: number;
  ms: number;
}

/** One rollout in time: runs start, overlap, and are heard of when they end. */
export function playRollout(
  settings: GuardSettings,
  scenario: Pick<Scenario, "share" | "prove" | "skewMs" | "maxRuns" | "sdk"> &
    Partial<Pick<Baseline, "scores" | "learnsMargin">> & { isReviewed?: boolean },
  traffic: Traffic,
  random: () => number,
): Result {
  const {
    share = 0.5,
    prove = false,
    skewMs = 0,
    maxRuns = GIVE_UP_AT,
    scores = {},
    learnsMargin = true,
  } = scenario;
  /** By time, the next one last. */
  const agenda: { at: number; observation: Observation }[] = [];
  const schedule = (at: number, observation: Observation) =>
    agenda.splice(agenda.findLastIndex((other) => other.at > at) + 1, 0, { at, observation });
  let [upcoming, started] = [traffic.next(), 0];
  const salt = random();

  function startNext(isOnTrial: boolean): void {
    const { startedAt, checks, ...rest } = upcoming;
    const [id, endsAt] = [`${salt}-${started++}`, startedAt + rest.durationMs];
    const run = {
      ...rest,
      id,
      isJudged: false,
      hasContent: Boolean(checks?.diagnosis?.behaviour),
      startedAt: startedAt + skewMs,
      endedAt: endsAt + Math.min(skewMs, 0),
    };
    if (endsAt < Infinity) schedule(endsAt, { type: "run", run });
    if (checks) schedule(endsAt + 1, { type: "checks", id, checks });
    if (scenario.sdk && isOnTrial && run.durationMs > NOTICE_MS)
      schedule(startedAt + NOTICE_MS, { type: "start", run: { ...run, ageMs: NOTICE_MS } });
    upcoming = traffic.next();
  }

  const earlier: GuardRun[] = [];
  let now = 0;
  while (earlier.length < EARLIER_RUNS) {
    while (upcoming.startedAt < (agenda.at(-1)?.at ?? Infinity)) startNext(false);
    const { at, observation } = agenda.pop()!;
    now = at;
    if (observation.type === "run") earlier.push(observation.run);
  }

  const [plan, ledger] = [{ share, prove, settings, startedAt: now }, new Ledger()];
  const guard = guardFor(plan);
  const state = guard.start(plan, { earlier, learnsMargin, aim: null, scores }, ledger);
  const fetchedAt = now + POLL_MS * random();
  traffic.rollOut(fetchedAt);

  let [verdict, runs] = [null as Verdict | null, 0];
  while (!verdict && runs < maxRuns) {
    while (upcoming.startedAt < (agenda.at(-1)?.at ?? Infinity)) startNext(upcoming.startedAt >= fetchedAt);
    const dueAt = guard.dueAt({ plan, state, ledger, now }) ?? Infinity;
    const { at, observation } =
      dueAt < agenda.at(-1)!.at ? { at: dueAt, observation: { type: "time" } as const } : agenda.pop()!;
    now = at;
    if (observation.type === "run" && observation.run.arm === "candidate") runs += 1;
    verdict = guard.observe({ plan, state, ledger, now }, observation);
    if (verdict === "unverified" && scenario.isReviewed) verdict = null;
  }
  return { verdict, runs, ms: now - plan.startedAt, summary: () => guard.assess(plan, state).summary };
}

export interface Outcome {
  rolledBack: number;
  kept: number;
  better: number;
  tradeOff: number;
  /** Candidate runs, and time, to a verdict. A trial with none counts with all that it took. */
  medianRuns: number;
  medianMs: number;
}

/** Plays rollouts through the production rule, with its default settings. */
export function simulateRollouts(
  mode: GuardSettings["mode"],
  scenario: Scenario,
  model: LatencyModel,
  trials: number,
  seed: number,
): Outcome {
  const [random, settings] = [randomLcg(seed), guardSettings.parse({ mode })];
  const results = Array.from({ length: trials }, () => {
    const { verdict, summary, ...took } = playRollout(
      settings,
      scenario,
      simulateTraffic(scenario, model, random),
      random,
    );
    const isNamed =
      verdict !== "worse" || !scenario.reason || mode === "classic" || summary().includes(scenario.reason);
    return { verdict: isNamed ? verdict : null, ...took };
  });
  const shareOf = (...verdicts: Verdict[]) =>
    results.filter(({ verdict }) => verdict && verdicts.includes(verdict)).length / trials;
  return {
    rolledBack: shareOf("worse"),
    kept: shareOf("better", "no_worse"),
    better: shareOf("better"),
    tradeOff: shareOf("trade_off"),
    medianRuns: median(results.map((result) => result.runs)),
    medianMs: median(results.map((result) => result.ms)),
  };
}

const TARGETS: Record<keyof Target, [figure: keyof Outcome, words: string]> = {
  maxRolledBack: ["rolledBack", "back"],
  minRolledBack: ["rolledBack", "back"],
  minKept: ["kept", "kept"],
  maxKept: ["kept", "kept"],
  minBetter: ["better", "better"],
  maxBetter: ["better", "better"],
  minTradeOff: ["tradeOff", "trade-off"],
  maxMedianRuns: ["medianRuns", "runs"],
};

export function checkTargets({ target }: Scenario, outcome: Outcome): { words: string; isMet: boolean }[] {
  return Object.entries(target).map(([name, limit]) => {
    const [[figure, words], isMost] = [TARGETS[name as keyof Target], name.startsWith("max")];
    return {
      words: `${isMost ? "≤" : "≥"}${figure === "medianRuns" ? limit : `${Math.round(limit * 1000) / 10}%`} ${words}`,
      isMet: isMost ? outcome[figure] <= limit : outcome[figure] >= limit,
    };
  });
}
