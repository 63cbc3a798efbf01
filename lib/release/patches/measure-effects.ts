import { and, eq, lte } from "drizzle-orm";
import { patches, type Reader } from "@/db";
import { PROBLEM_PREFIXES } from "@/lib/diagnose/diagnosis/problem";
import type { Context } from "@/lib/platform/core/context";
import { ceilTo, HOUR } from "@/lib/platform/core/time";
import { readCounters } from "@/lib/diagnose/diagnosis/read-counters";
import { appendEvent } from "@/lib/platform/events/append-event";
import type { IsActive } from "@/lib/platform/jobs/failures";
import { forEachDue } from "@/lib/platform/jobs/for-each-due";
import { describeEffect, effectOf, FIRST_MEASURE_AFTER, WEEK, type Period } from "./effect";
import { getPatch } from "./find-patches";

const WEEKS_MEASURED = 2;
const NEAR_BEFORE = 24 * HOUR;

/** Measures the problem that each kept patch aimed at, one and two weeks on. */
export function measureEffects(context: Context): Promise<boolean> {
  const due = (db: Reader, isActive: IsActive) =>
    db
      .select({ id: patches.id })
      .from(patches)
      .where(and(lte(patches.measureAt, context.now), isActive(patches.id)))
      .limit(20);
  return forEachDue(context, "effects", due, async (write, { id }) => {
    const { agentId, title, evidence, effects, rollout, closedAt } = await getPatch(write.tx, id);
    const period = async (from: number, length: number): Promise<Period> => {
      const { runs, failures, byKey } = await readCounters(
        write.tx,
        agentId,
        { from, to: from + length },
        { prefixes: PROBLEM_PREFIXES },
      );
      return { runs, cases: evidence.aim ? (byKey.get(evidence.aim.key)?.count ?? 0) : failures };
    };
    const [keptAt, week] = [Date.parse(closedAt!), effects.length + 1];
    const triedAt = ceilTo(Date.parse(rollout!.startedAt), HOUR);
    const after = await period(ceilTo(keptAt, HOUR) + (week - 1) * WEEK, WEEK);

    // A week would water down a problem that began lately, so it stands in only for a day that is too thin.
    let effect = effectOf(week, await period(triedAt - NEAR_BEFORE, NEAR_BEFORE), after);
    if (effect.rating === "unknown") effect = effectOf(week, await period(triedAt - WEEK, WEEK), after);

    const measureAt = week < WEEKS_MEASURED ? keptAt + week * WEEK + FIRST_MEASURE_AFTER : null;
    await write.tx
      .update(patches)
      .set({ effects: [...effects, effect], measureAt })
      .where(eq(patches.id, id));
    await appendEvent(write, "patch.measured", agentId, {
      summary: `Measured "${title}". ${describeEffect(effect)}`,
      patchId: id,
      ...effect,
    });
  });
}
