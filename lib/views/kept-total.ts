import { inArray } from "drizzle-orm";
import { rollouts, type Reader } from "@/db";
import type { ArmFigures, Assessment, MetricName } from "@/lib/release/guard/guard";
import { inEffect, patchedVersions } from "@/lib/release/patches/patched-versions";
import { presentRollout } from "@/lib/release/rollouts/rollout";

const MAX_PATCHES = 200;
/** A patch that an operator kept at once has a rate from a run or two, which would swamp the sum. */
const MIN_RUNS = 10;

export interface Change {
  /** In success a difference of rates, and otherwise a relative rise. */
  change: number;
  /** How many patches have this figure. */
  patches: number;
}

export interface KeptTotal {
  kept: number;
  better: number;
  /**
   * `noise` is the half-width of a 95% interval for independent runs and a fixed count of them. Sessions and
   * stopping at a verdict both add to it, so it is the least that the error can be.
   */
  success: (Change & { noise: number }) | null;
  latency: Change | null;
  cost: Change | null;
}

/** What the kept patches whose changes `version` holds add up to, each against its own control. */
export async function keptTotal(db: Reader, agentId: string, version: number): Promise<KeptTotal> {
  const history = await patchedVersions(db, agentId);
  const kept = [...inEffect(history, version)]
    .map((held) => history.get(held)!)
    // A revert's gain only cancels the loss of what it undid, which is no longer counted.
    .filter(({ status, restores }) => status === "kept" && restores === undefined);
  const ids = kept.slice(0, MAX_PATCHES).map(({ patchId }) => patchId);
  const rows = await db.select().from(rollouts).where(inArray(rollouts.patchId, ids));
  const compared = rows
    .map((row) => presentRollout(row).assessment)
    .filter(
      ({ controlSource, candidate, control }) =>
        controlSource === "concurrent" && Math.min(candidate.runs, control.runs) >= MIN_RUNS,
    );
  return {
    kept: rows.length,
    better: rows.filter(({ verdict }) => verdict === "better").length,
    success: sumOfGains(compared),
    latency: productOfRises(compared, "latency"),
    cost: productOfRises(compared, "cost"),
  };
}

function sumOfGains(compared: Assessment[]): KeptTotal["success"] {
  if (compared.length === 0) return null;
  let [change, variance] = [0, 0];
  for (const { candidate, control } of compared) {
    change += candidate.successRate! - control.successRate!;
    variance += varianceOf(candidate) + varianceOf(control);
  }
  return { change, patches: compared.length, noise: 1.96 * Math.sqrt(variance) };
}

/** With a success and a failure added, so that a rate of 100% is not taken as exact. */
function varianceOf({ runs, successRate }: ArmFigures): number {
  const rate = (successRate! * runs + 1) / (runs + 2);
  return (rate * (1 - rate)) / (runs + 2);
}

function productOfRises(compared: Assessment[], metric: MetricName): Change | null {
  const readings = compared.flatMap(({ readings }) =>
    readings.filter((reading) => reading.metric === metric),
  );
  if (readings.length === 0) return null;
  const factor = readings.reduce((product, { harm }) => product * (1 + harm), 1);
  return { change: factor - 1, patches: readings.length };
}
