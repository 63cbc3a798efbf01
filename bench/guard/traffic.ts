import { randomBeta, randomExponential, randomLogNormal } from "d3-random";
import type { Arm, Checks } from "@/lib/release/guard/guard";
import type { LatencyModel } from "./latency-models";
import type { Scenario, SimulatedRun, Task } from "./scenarios";

const DEFAULTS = { typicalMs: 2000, inFlight: 10 };
const INSTANT_MS = 5;
const COST_SPREAD = 0.4;

export interface Started extends SimulatedRun {
  arm: Arm;
  startedAt: number;
  sessionId: string | null;
  task: string | null;
  /** What becomes known of it as soon as it has ended. */
  checks?: Checks;
}

export interface Traffic {
  /** The next run to start. */
  next(): Started;
  /** Runs go to the candidate from `at` on, as the agent fetches its config. */
  rollOut(at: number): void;
}

interface Session {
  id: string;
  draw: number;
  turnsLeft: number;
  nextAt: number;
  pace: number;
  success: Record<Arm, number>;
}

/** Runs that start at random times, in the order of their starts. */
export function simulateTraffic(scenario: Scenario, model: LatencyModel, random: () => number): Traffic {
  const { typicalMs, inFlight, share = 0.5, sessions, tasks, outage } = { ...DEFAULTS, ...scenario };
  const latency = model(random);
  const spread = (sigma: number) => randomLogNormal.source(random)(0, sigma);
  const [costOf, paceOf] = [spread(COST_SPREAD), spread(0.2)];
  const gap = randomExponential.source(random)(inFlight / typicalMs / (sessions ? 12 : 1));
  const open: Session[] = [];
  const outageStart = Math.floor(random() * (outage?.latestStart ?? 0));
  let [nextAt, rolloutAt, sinceRollout, opened] = [gap(), Infinity, 0, 0];

  function openSession({ turns, correlation }: NonNullable<Scenario["sessions"]>): Session {
    // A Beta distribution with these parameters gives turns of one session that correlation.
    const own = (rate: number) =>
      randomBeta.source(random)(rate * (1 / correlation - 1), (1 - rate) * (1 / correlation - 1))();
    const control = own(scenario.success.control);
    const candidate =
      scenario.success.candidate === scenario.success.control ? control : own(scenario.success.candidate);
    return {
      id: `s${opened++}`,
      draw: random(),
      turnsLeft: turns(random),
      nextAt,
      pace: paceOf(),
      success: { control, candidate },
    };
  }

  function nextSession(): Session | null {
    if (!sessions) return null;
    const due = open.reduce<Session | null>(
      (first, each) => (first && first.nextAt <= each.nextAt ? first : each),
      null,
    );
    if (due && due.nextAt <= nextAt) return due;
    open.push(openSession(sessions));
    nextAt += gap();
    return open.at(-1)!;
  }

  function pickTask(): Task | undefined {
    let draw = random();
    return tasks?.find((task) => (draw -= task.share) < 0);
  }

  return {
    rollOut: (at) => void (rolloutAt = at),
    next() {
      const [session, task] = [nextSession(), pickTask()];
      const startedAt = session?.nextAt ?? nextAt;
      if (!session) nextAt += gap();
      const isOnTrial = startedAt >= rolloutAt;
      const arm = isOnTrial && (session?.draw ?? random()) < share ? "candidate" : "control";
      const index = isOnTrial ? sinceRollout++ - outageStart : -1;
      const rate =
        outage && index >= 0 && index < outage.runs
          ? outage.success
          : (session?.success ?? task?.success ?? scenario.success)[arm];
      const [success, size] = [random() < rate, (task?.size ?? 1) * (session?.pace ?? 1)];
      const plain = {
        success,
        durationMs: !success && scenario.instantFailures ? INSTANT_MS : typicalMs * size * latency(),
        costUsd: scenario.priced ? 0.01 * size * costOf() : null,
      };
      const run = { ...plain, ...scenario.shape?.(plain, arm, random, typicalMs) };
      if (session) {
        session.nextAt += run.durationMs + 2 * typicalMs * random();
        if (--session.turnsLeft <= 0) open.splice(open.indexOf(session), 1);
      }
      return { ...run, arm, startedAt, sessionId: session?.id ?? null, task: task?.name ?? null };
    },
  };
}
