import { eq } from "drizzle-orm";
import { agents, counters, events, feedback, monitors, problems, rollups, traces } from "@/db";
import type { WriteContext } from "@/lib/core/context";

export async function ensureAgent({ tx, now }: WriteContext, id: string, simulated = false): Promise<void> {
  await tx.insert(agents).values({ id, createdAt: now, settings: {}, simulated }).onConflictDoNothing();
}

/** Stray spans are first filed under their service. Once their agent is known, nothing is left under that name. */
export async function forgetIfUnused({ tx }: WriteContext, id: string): Promise<void> {
  for (const table of [traces, events, feedback]) {
    const used = await tx.select({ id: table.id }).from(table).where(eq(table.agentId, id)).limit(1);
    if (used.length > 0) return;
  }
  for (const table of [rollups, monitors, counters, problems])
    await tx.delete(table).where(eq(table.agentId, id));
  await tx.delete(agents).where(eq(agents.id, id));
}
