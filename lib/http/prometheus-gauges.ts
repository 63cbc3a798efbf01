import { and, count, eq, inArray, isNotNull, max } from "drizzle-orm";
import { Gauge, Registry } from "prom-client";
import { agents, deliveries, destinations, incidents, patches, rollouts, traces, type Reader } from "@/db";
import { diagnosedUpTo, diagnosisLag } from "@/lib/diagnose/diagnosis/diagnose-runs";
import { SECOND } from "@/lib/platform/core/time";
import { countStuckWork } from "@/lib/platform/jobs/stuck-work";
import type { Scope } from "@/lib/platform/access/scope";

/** The state of the caller's agents, in Prometheus's text format. No figure scans a table that runs fill. */
export async function databaseMetrics(db: Reader, scope: Scope, now = Date.now()): Promise<string> {
  const registry = new Registry();
  const gauge = (name: string, help: string, value: number) =>
    new Gauge({ name: `ratchet_${name}`, help, registers: [registry] }).set(value);
  const valueOf = async (query: PromiseLike<{ value: number | null }[]>) => (await query)[0]?.value ?? 0;
  const counting = () => db.select({ value: count() });

  gauge("agents", "Agents known", await valueOf(counting().from(agents)));
  gauge(
    "patches_waiting",
    "Patches that wait for a decision",
    await valueOf(counting().from(patches).where(eq(patches.status, "proposed"))),
  );
  gauge(
    "rollouts_running",
    "Patches on trial",
    await valueOf(counting().from(rollouts).where(isNotNull(rollouts.runningFor))),
  );
  gauge(
    "incidents_open",
    "Incidents neither closed nor deferred",
    await valueOf(counting().from(incidents).where(eq(incidents.status, "open"))),
  );
  // The outbox's index starts with the destination.
  const toAnyDestination = inArray(
    deliveries.destinationId,
    db.select({ id: destinations.id }).from(destinations),
  );
  gauge(
    "outbox_pending",
    "Messages not yet delivered",
    await valueOf(
      counting()
        .from(deliveries)
        .where(and(toAnyDestination, eq(deliveries.status, "pending"))),
    ),
  );

  if (scope !== null) return registry.metrics();

  const diagnosed = await diagnosedUpTo(db);
  // Retention may have deleted the newest trace, which the cursor still remembers.
  const stored = Math.max(diagnosed, await valueOf(db.select({ value: max(traces.seq) }).from(traces)));
  gauge("traces_stored", "The highest sequence number given to a trace", stored);
  gauge("diagnosis_backlog", "Traces not yet diagnosed, by sequence number", stored - diagnosed);
  gauge(
    "diagnosis_lag_seconds",
    "Time since the end of the next live run to be diagnosed",
    (await diagnosisLag(db, now)) / SECOND,
  );

  const { itemsSetAside, stuckTasks } = await countStuckWork(db);
  gauge(
    "background_items_set_aside",
    "Items that failed in background work, and wait for another try",
    itemsSetAside,
  );
  gauge(
    "background_tasks_stuck",
    "Background tasks that fail as a whole, or do not return",
    stuckTasks.length,
  );
  return registry.metrics();
}
