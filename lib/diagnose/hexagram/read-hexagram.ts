import { capitalize, plural } from "@/lib/platform/core/format";
import { DAY } from "@/lib/platform/core/time";
import { DIMENSIONS, type Hexagram, type Line } from "./hexagram";
import { scoreLines, type Observations, type ObservedRun } from "./lines";
import { stateOf } from "./states";

/** Few enough that a short outage shows after a long good history, enough that one failure does not. */
export const WINDOW_RUNS = 50;
const WINDOW_SPAN = 7 * DAY;
const MIN_RUNS = 3;

/** Of runs given newest first, those that a state is read from. */
export function recentWindow(runs: ObservedRun[]): ObservedRun[] {
  return runs.slice(0, WINDOW_RUNS).filter((run) => run.endedAt >= runs[0]!.endedAt - WINDOW_SPAN);
}

/** The yin lines, with causes before the two lines that any kind of failure weakens. */
export function weakLines(lines: Line[]): Line[] {
  const isSymptom = (line: Line) => Number(line.dimension === "efficiency" || line.dimension === "learning");
  return lines
    .filter((line) => line.state === "yin")
    .sort((a, b) => isSymptom(a) - isSymptom(b) || a.score! - b.score!);
}

export function describeWeakLine({ dimension, evidence }: Line): string {
  return `${capitalize(dimension)} is weak: ${evidence.replace(/^[A-Z](?=[a-z])/, (letter) => letter.toLowerCase())}.`;
}

export function readHexagram(observations: Observations): Hexagram {
  const runs = recentWindow(observations.runs);
  if (runs.length < MIN_RUNS) return tooLittleData(runs.length);

  const lines = scoreLines({ ...observations, runs });
  const [weakest] = weakLines(lines);
  const moving = lines.some((line) => line.moving);
  const stateWhere = (isYang: (line: Line) => boolean) =>
    stateOf(lines.map((line) => Number(isYang(line))).join(""));
  return {
    ...stateWhere((line) => line.state === "yang"),
    health: moving ? "degraded" : weakest ? "weak" : "healthy",
    summary: weakest ? describeWeakLine(weakest) : `All six signals hold over the last ${runs.length} runs.`,
    runs: runs.length,
    lines,
    leadsTo: moving ? stateWhere((line) => line.state === "yang" || line.moving) : null,
  };
}

function tooLittleData(runs: number): Hexagram {
  return {
    binary: null,
    number: null,
    name: null,
    meaning: null,
    health: "unknown",
    summary: `A state needs ${MIN_RUNS} recent runs; this agent has ${runs === 0 ? "none" : plural(runs, "run")}.`,
    runs,
    lines: DIMENSIONS.map((dimension) => ({
      dimension,
      score: null,
      state: null,
      moving: false,
      evidence: "Too little data",
    })),
    leadsTo: null,
  };
}
