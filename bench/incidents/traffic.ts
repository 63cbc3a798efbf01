import { randomBeta, randomExponential, randomLcg, randomNormal } from "d3-random";
import type { WatchedRun } from "@/lib/diagnose/incidents/votes";
import { DAY, HOUR, MINUTE, SECOND } from "@/lib/platform/core/time";

/** What an agent is asked to do at some time, and how well it does it. */
export interface Work {
  success: number;
  medianMs: number;
  task?: string;
}

export interface Traffic {
  days: number;
  /** The work of a conversation that starts `day` days in. Day 0 starts at midnight on a Monday. */
  work(day: number, random: () => number): Work;
  /** The spread of log latency. */
  sigma: number;
  /** Runs that start in the hour after 02:00 each night, on top of the 1,000 a day. */
  nightly?: Work & { runs: number };
  sessions?: {
    turns(random: () => number): number;
    meanTurns: number;
    /** Between the turns of a session, in success and in log latency. */
    correlation: number;
    /** No turn before this one fails. */
    failsFrom?: number;
  };
  /** One id for every run. */
  sessionId?: string;
  /** By default a run carries the name of its task. */
  labels?: "none" | "free text";
  versionAt?(day: number): number;
}

export const RUNS_A_DAY = 1000;
export const MONDAY = Date.parse("2026-01-05T00:00:00Z");

/** Neighbouring seeds of a linear generator give related streams, so they are scrambled first. */
export function seeded(seed: number): () => number {
  return randomLcg(Math.abs(Math.sin(seed + 1) * 10_000) % 1);
}

/** Simulated runs, in the order in which they end. Sessions overlap, and days are busier than nights. */
export function simulateTraffic(traffic: Traffic, random: () => number): WatchedRun[] {
  const { days, sigma, nightly, sessions, labels } = traffic;
  const [normal, wait] = [randomNormal.source(random)(), randomExponential.source(random)(1)];
  const runs: WatchedRun[] = [];

  function converse(start: number, { success, medianMs, task }: Work, shape: Traffic["sessions"]): void {
    const { correlation = 0, failsFrom = 0 } = shape ?? {};
    const strength = 1 / correlation - 1;
    const own = correlation
      ? randomBeta.source(random)(success * strength, (1 - success) * strength)()
      : success;
    const offset = Math.sqrt(correlation) * normal();
    const sessionId = shape ? `session ${runs.length}` : (traffic.sessionId ?? null);
    for (let turn = 0, at = start, turns = shape?.turns(random) ?? 1; turn < turns; turn++) {
      const durationMs = medianMs * Math.exp(sigma * (offset + Math.sqrt(1 - correlation) * normal()));
      runs.push({
        endedAt: Math.round(MONDAY + at + durationMs),
        success: turn < failsFrom || random() < own,
        durationMs,
        task: labels === "free text" ? `Request ${runs.length}` : labels === "none" ? null : (task ?? null),
        sessionId,
        configVersion: traffic.versionAt?.(at / DAY) ?? 1,
        outcome: null,
      });
      at += durationMs + 5 * SECOND + MINUTE * wait();
    }
  }

  const gap = (DAY * (sessions?.meanTurns ?? 1)) / RUNS_A_DAY;
  for (let at = 0; at < days * DAY; at += (gap * wait()) / (1 - 0.5 * Math.cos((2 * Math.PI * at) / DAY)))
    converse(at, traffic.work(at / DAY, random), sessions);
  for (let day = 0; nightly && day < days; day++)
    for (let run = 0; run < nightly.runs; run++)
      converse(day * DAY + (2 + random()) * HOUR, nightly, undefined);

  runs.sort((a, b) => a.endedAt - b.endedAt).forEach((run, index) => (run.seq = index + 1));
  return runs;
}
