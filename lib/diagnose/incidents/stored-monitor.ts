import { z } from "zod";
import { monitors, type Reader, type Transaction } from "@/db";
import { findRows } from "@/db/find-row";
import { log } from "@/lib/platform/core/log";
import { detectorSchema, type Detector } from "./detector";
import { monitorSchema, newMonitor, type Monitor } from "./monitor";
import { packBuckets, unpackBuckets } from "./packed-buckets";
import { format1Monitor } from "./upgrade-monitor";

interface MonitorRow {
  agentId: string;
  state: Monitor;
  silentAt: number | null;
}

const packedBuckets = z.string().transform(unpackBuckets).pipe(z.custom<Detector["buckets"]>(Array.isArray));
const storedDetector = detectorSchema.extend({ buckets: packedBuckets.or(detectorSchema.shape.buckets) });
const storedMonitor = z.compile(monitorSchema.extend({ success: storedDetector, latency: storedDetector }));

/** A state that cannot be read is learned again: it must never fail an ingest. */
export function readMonitor(agentId: string, state: unknown): Monitor {
  const hasVersion = typeof state === "object" && state !== null && "version" in state;
  const { data, error } = (hasVersion ? storedMonitor : format1Monitor).safeParse(state);
  if (error)
    log.warn({ agentId, issue: error.issues[0] }, "An agent's monitor is invalid, and will be learned again");
  return data ?? newMonitor();
}

/** In the order of `agentIds`, with a new monitor for an agent that has none. */
export async function loadMonitors(db: Reader, agentIds: string[]): Promise<MonitorRow[]> {
  const rows = await findRows(db, monitors, "agentId", agentIds);
  return agentIds.map((agentId) => {
    const row = rows.get(agentId);
    return {
      agentId,
      state: row ? readMonitor(agentId, row.state) : newMonitor(),
      silentAt: row?.silentAt ?? null,
    };
  });
}

export async function loadMonitor(db: Reader, agentId: string): Promise<Monitor> {
  return (await loadMonitors(db, [agentId]))[0]!.state;
}

function pack(monitor: Monitor): z.input<typeof storedMonitor> {
  const packed = (detector: Detector) => ({ ...detector, buckets: packBuckets(detector.buckets) });
  return { ...monitor, success: packed(monitor.success), latency: packed(monitor.latency) };
}

export function saveMonitors(tx: Transaction, rows: MonitorRow[]): Promise<void> {
  return tx.upsert(
    monitors,
    ["agentId"],
    rows.map((row) => ({ ...row, state: pack(row.state) })),
  );
}

/** It keeps the time at which the agent counts as silent. */
export function saveMonitor(tx: Transaction, agentId: string, monitor: Monitor): Promise<void> {
  return tx.upsert(monitors, ["agentId"], [{ agentId, state: pack(monitor) }]);
}
