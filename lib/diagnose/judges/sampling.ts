import { createHash } from "node:crypto";
import { DAY, HOUR } from "@/lib/platform/core/time";

/** By session, so that whole conversations are judged. Nothing that differs between arms enters it. */
export function isSampled(run: { id: string; sessionId: string | null }, rate: number): boolean {
  const hash = createHash("sha256")
    .update(`judge:${run.sessionId || run.id}`)
    .digest();
  return hash.readUInt32BE() / 2 ** 32 < rate;
}

/**
 * How many runs a rubric may have judged today, by now. Half of the cap is kept for rollouts. The other half
 * is released hour by hour, or a busy agent would go unwatched from early morning on.
 */
export function allowance(dailyCap: number, now: number, isRollout: boolean): number {
  const hoursBegun = Math.floor((now % DAY) / HOUR) + 1;
  return isRollout ? dailyCap : Math.ceil((Math.floor(dailyCap / 2) * hoursBegun) / 24);
}
