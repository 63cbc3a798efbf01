import { sql } from "drizzle-orm";
import { monitors, type Reader, type Transaction } from "@/db";
import { prepared } from "@/db/prepared";
import { findRow } from "@/db/find-row";
import { log } from "@/lib/platform/core/log";
import { monitorSchema, newMonitor, type Monitor } from "./monitor";
import { format1Monitor } from "./upgrade-monitor";

/** A state that cannot be read is learned again: it must never fail an ingest. */
export function readMonitor(agentId: string, state: unknown): Monitor {
  const hasVersion = typeof state === "object" && state !== null && "version" in state;
  const { data, error } = (hasVersion ? monitorSchema : format1Monitor).safeParse(state);
  if (error)
    log.warn({ agentId, issue: error.issues[0] }, "An agent's monitor is invalid, and will be learned again");
  return data ?? newMonitor();
}

export async function loadMonitor(db: Reader, agentId: string): Promise<Monitor> {
  const row = await findRow(db, monitors, "agentId", agentId);
  return row ? readMonitor(agentId, row.state) : newMonitor();
}

const upsertMonitor = prepared((tx: Transaction) =>
  tx
    .insert(monitors)
    .values({
      agentId: sql.placeholder("agentId"),
      state: sql.placeholder("state"),
      silentAt: sql`${sql.placeholder("silentAt")}`,
    })
    .onConflictDoUpdate({
      target: monitors.agentId,
      set: {
        state: sql`excluded.state`,
        silentAt: sql`case when ${sql.placeholder("keepsSilentAt")} = 1 then ${monitors.silentAt} else excluded.silent_at end`,
      },
    }),
);

/** Leaving out `silentAt` keeps the stored one. */
export async function saveMonitor(
  tx: Transaction,
  agentId: string,
  state: Monitor,
  silentAt?: number | null,
): Promise<void> {
  await upsertMonitor(tx, {
    agentId,
    state,
    silentAt: silentAt == null ? null : monitors.silentAt.mapToDriverValue(silentAt),
    keepsSilentAt: Number(silentAt === undefined),
  });
}
