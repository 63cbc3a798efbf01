import { ceilTo, DAY, HOUR, MINUTE } from "@/lib/platform/core/time";
import { median } from "../median";
import { simulateIncidents, type Judge, type Opened } from "./simulate-incidents";
import { simulateScores, type Scoring } from "./simulate-scores";
import { MONDAY, RUNS_A_DAY, seeded, simulateTraffic, type Traffic, type Work } from "./traffic";

/** The detectors' constants were chosen on `tuning`. The published figures are from `held-out`. */
export const PARAMETERS = {
  tuning: {
    seed: 1,
    success: 0.9,
    sigma: 0.4,
    turns: [5, 20],
    correlations: [0.3, 0.6],
    nightly: { runs: 100, success: 0.75, medianMs: 20_000 },
    weekend: { share: 0.6, success: 0.78, medianMs: 6000 },
    daysAPatch: 1,
  },
  "held-out": {
    seed: 700_001,
    success: 0.93,
    sigma: 0.5,
    turns: [4, 24],
    correlations: [0.35, 0.65],
    nightly: { runs: 150, success: 0.8, medianMs: 30_000 },
    weekend: { share: 0.7, success: 0.8, medianMs: 5000 },
    daysAPatch: 0.75,
  },
};

export type Parameters = (typeof PARAMETERS)["tuning"];

export interface Scenario {
  name: string;
  unit: string;
  target: { text: string; isMet(figure: number): boolean } | null;
  /** How many times more agents it can simulate than a month-long scenario in the same time. */
  scale: number;
  measure(agents: number, seed: number): number;
}

const atMost = (limit: number) => ({ text: `at most ${limit}`, isMet: (figure: number) => figure <= limit });
const under = (limit: number) => ({ text: `under ${limit}`, isMet: (figure: number) => figure < limit });
const atLeast = (limit: number) => ({
  text: `at least ${limit}`,
  isMet: (figure: number) => figure >= limit,
});
const mean = (values: number[]): number => values.reduce((sum, value) => sum + value, 0) / values.length;

function trials(agents: number, seed: number, trial: (random: () => number) => number): number[] {
  return Array.from({ length: agents }, (_, agent) => trial(seeded(seed + agent)));
}

/** Each agent starts with no history, when false incidents are likeliest. */
function quiet(name: string, target: Scenario["target"], traffic: Traffic, judge?: Judge): Scenario {
  return {
    name,
    unit: traffic.days === 30 ? "false incidents a month" : "false incidents per 10,000 runs",
    target,
    scale: 30 / traffic.days,
    measure: (agents, seed) =>
      mean(
        trials(
          agents,
          seed,
          (random) => [...simulateIncidents(simulateTraffic(traffic, random), judge)].length,
        ),
      ),
  };
}

function quietScore(name: string, traffic: Traffic, scoring: Scoring, scale = 0.4): Scenario {
  return {
    ...quiet(`Score: ${name}`, atMost(1), traffic),
    scale,
    measure: (agents, seed) =>
      mean(
        trials(
          agents,
          seed,
          (random) => [...simulateScores(simulateTraffic(traffic, random), scoring, random)].length,
        ),
      ),
  };
}

interface Fault {
  traffic: Traffic;
  day: number;
  kind?: Opened["kind"];
  task?: string;
  judge?: Judge;
  /** The fault shows in a counted score, and no run fails. */
  scoring?: Scoring;
}

/** The runs from a fault to the first incident that opens on it, or Infinity. */
function runsToFind(
  { traffic, day, kind = "success", task, judge, scoring }: Fault,
  random: () => number,
): number {
  const runs = simulateTraffic(traffic, random);
  const earlier = runs.findIndex((run) => run.endedAt >= MONDAY + day * DAY);
  for (const opened of scoring ? simulateScores(runs, scoring, random) : simulateIncidents(runs, judge))
    if (opened.runs > earlier && opened.kind === kind && (!task || opened.task === task))
      return opened.runs - earlier;
  return Infinity;
}

function found(name: string, target: Scenario["target"], fault: Fault): Scenario {
  return {
    name,
    unit: "% found",
    target,
    scale: 4,
    measure: (agents, seed) =>
      100 * mean(trials(agents, seed, (random) => Number(runsToFind(fault, random) < Infinity))),
  };
}

function delay(name: string, target: Scenario["target"], fault: Fault): Scenario {
  return {
    name,
    unit: "runs to find, median",
    target,
    scale: Math.min(30 / fault.traffic.days, 10),
    measure: (agents, seed) => median(trials(agents, seed, (random) => runsToFind(fault, random))),
  };
}

export function scenarios(parameters: Parameters): Scenario[] {
  const { success, sigma, turns, correlations, nightly, weekend, daysAPatch } = parameters;
  const usual: Work = { success, medianMs: 2000, task: "answer" };
  const at = (rate: number): Work => ({ ...usual, success: rate });
  const month: Traffic = { days: 30, sigma, work: () => usual };
  const [fewest, most] = turns as [number, number];
  const conversations = (correlation: number) => ({
    turns: (random: () => number) => fewest + Math.floor(random() * (most - fewest + 1)),
    meanTurns: (fewest + most) / 2,
    correlation,
  });
  const heavyTailed = {
    turns: (random: () => number) => Math.min(Math.floor(3 / random() ** 0.7), 250),
    meanTurns: 9,
    correlation: correlations[1]!,
  };
  const lateTurns = { ...conversations(correlations[0]!), failsFrom: fewest };
  const withNightly = { ...month, nightly: { ...nightly, task: "report" } };
  const withWeekend: Traffic = {
    ...month,
    work: (day, random) =>
      random() < (day % 7 >= 5 ? weekend.share : 0.1) ? { ...weekend, task: "research" } : usual,
  };
  const swinging = (swing: (day: number) => number): Traffic => ({
    ...month,
    work: (day) => ({ ...usual, medianMs: 2000 * (1 + 0.15 * swing(day)) }),
  });
  const change = (day: number, days: number, to: Work, traffic?: Partial<Traffic>): Fault => ({
    day,
    traffic: { ...month, days: day + days, work: (now) => (now < day ? at(0.9) : to), ...traffic },
  });
  const nextNight = (endedAt: number) => ceilTo(endedAt, DAY) + HOUR;
  const scattered: Judge = (run) => run.endedAt + ((run.seq! * Math.SQRT2) % 1) * DAY;
  const oldestFirst: Judge = (run) => nextNight(run.endedAt);
  const failuresNewestFirst: Judge = (run) =>
    run.success ? null : nextNight(run.endedAt) - (run.endedAt % DAY) / 1000;
  // Nights are quiet, so the first 200 runs take this long.
  const after200 = 280 / RUNS_A_DAY;
  const slide: Traffic = { ...month, days: 33, work: (day) => at(0.95 - (0.25 * Math.max(day - 3, 0)) / 30) };
  const patchesAt = (day: number) => Math.max(Math.floor((day - 3) / daysAPatch) + 1, 0);
  const patched: Traffic = {
    ...month,
    days: 3 + 3 * daysAPatch,
    work: (day) => at(success - 0.045 * patchesAt(day)),
    versionAt: (day) => 1 + patchesAt(day),
  };
  const oneTask: Traffic["work"] = (day, random) =>
    random() < 0.15 ? { ...at(day < 3 ? 0.9 : 0.4), task: "refund" } : at(0.9);
  const late: Scoring = { arrivesAt: scattered };
  const tenth: Scoring = { share: 0.1 };
  const stars: Scoring = {
    value: (run, random) => (run.success ? 3 + Math.ceil(2 * random() ** 0.5) : Math.ceil(3 * random())),
  };
  const fraction: Scoring = { value: (run, random) => (run.success ? 0.6 : 0.1) + 0.4 * random() };
  const longTail: Scoring = { better: "lower", value: (run) => (run.durationMs / 1000) ** 2 };
  const scoreFalls = (to: number, days: number, scoring: Scoring): Fault => ({
    ...change(3, days, at(to)),
    scoring,
  });

  return [
    ...[0.99, 0.9, 0.42].map((rate) =>
      quiet(`Steady at ${rate * 100}% success`, under(1), { ...month, days: 10, work: () => at(rate) }),
    ),
    ...correlations.map((each) =>
      quiet(`Sessions, correlation ${each}`, atMost(1), { ...month, sessions: conversations(each) }),
    ),
    quiet("Sessions of heavy-tailed sizes", atMost(1), { ...month, sessions: heavyTailed }),
    quiet("Sessions that fail only in late turns", atMost(1), { ...month, sessions: lateTurns }),
    quiet("A nightly heavy task, labelled", atMost(2), withNightly),
    quiet("A nightly heavy task, unlabelled", atMost(2), { ...withNightly, labels: "none" }),
    quiet("A weekend mix, labelled", atMost(2), withWeekend),
    quiet("A weekend mix, with free text for tasks", atMost(2), { ...withWeekend, labels: "free text" }),
    quiet(
      "Latency swings 15% within each day",
      atMost(2),
      swinging((day) => -Math.cos(2 * Math.PI * day)),
    ),
    quiet(
      "Latency is 15% up or down on alternate days",
      atMost(2),
      swinging((day) => (day % 2 < 1 ? -1 : 1)),
    ),
    quiet("Outcomes come one by one, up to a day late", atMost(1), month, scattered),
    quiet("Outcomes come nightly", atMost(1), month, oldestFirst),
    quiet("Only failures come, nightly and newest first", atMost(1), month, failuresNewestFirst),
    found("90 to 80%, within 3 days", atLeast(95), change(3, 3, at(0.8))),
    found("95 to 70% over 30 days", atLeast(95), { day: 3, traffic: slide }),
    found("Kept patches, each 4.5 points worse, within three", atLeast(95), { day: 3, traffic: patched }),
    found("One task of 15% falls to 40%, named within a day", null, {
      ...change(3, 1, usual, { work: oneTask }),
      task: "refund",
    }),
    found("90 to 80% in nightly failures, within 3 days", null, {
      ...change(3, 3.1, at(0.8)),
      judge: failuresNewestFirst,
    }),
    delay("90 to 60%, after 200 runs", atMost(50), change(after200, 1, at(0.6))),
    delay("90 to 60%, after 5 days", atMost(50), change(5, 1, at(0.6))),
    delay("90 to 60%, with one session id for all runs", null, change(3, 1, at(0.6), { sessionId: "main" })),
    delay(
      "90 to 60%, in sessions",
      null,
      change(5, 3, at(0.6), { sessions: conversations(correlations[0]!) }),
    ),
    delay("90 to 60% in late turns only", null, change(5, 5, at(0.6), { sessions: lateTurns })),
    delay("90 to 80%", null, change(3, 3, at(0.8))),
    delay("95 to 70% over 30 days", null, { day: 3, traffic: slide }),
    ...[0.3, 0.6].map((each) =>
      delay(`Latency ×1.5, σ ${each}, after 200 runs`, atMost(RUNS_A_DAY), {
        ...change(after200, 2, { ...at(0.9), medianMs: 3000 }, { sigma: each }),
        kind: "latency",
      }),
    ),
    quietScore("pass or fail", month, {}),
    quietScore("pass or fail, a look every 5 minutes", month, { looksEvery: 5 * MINUTE }, 0.12),
    quietScore("a tenth of runs", month, tenth),
    quietScore(
      "up to a day late, in sessions",
      { ...month, sessions: conversations(correlations[1]!) },
      late,
    ),
    quietScore("in nightly bursts", month, { arrivesAt: oldestFirst }),
    quietScore("1 to 5", month, stars),
    quietScore("a fraction, in sessions", { ...month, sessions: conversations(correlations[0]!) }, fraction),
    quietScore("long-tailed, lower is better", month, longTail),
    found("Score: 90 to 20%, within 6 hours", atLeast(95), scoreFalls(0.2, 0.25, {})),
    found("Score: 90 to 20%, a tenth of runs, within a day", atLeast(95), scoreFalls(0.2, 1, tenth)),
    found("Score: 90 to 75%, within a day", atLeast(95), scoreFalls(0.75, 1, {})),
    found("Score: 90 to 75%, up to a day late, within 2 days", atLeast(95), scoreFalls(0.75, 2, late)),
    found(
      "Score: 90 to 75%, in nightly bursts, within 2 days",
      atLeast(95),
      scoreFalls(0.75, 2, { arrivesAt: oldestFirst }),
    ),
    found("Score: 90 to 75%, a tenth of runs, within 7 days", null, scoreFalls(0.75, 7, tenth)),
    found("Score: 1 to 5, from 4.5 to 4.1, within a day", atLeast(95), scoreFalls(0.75, 1, stars)),
  ];
}
