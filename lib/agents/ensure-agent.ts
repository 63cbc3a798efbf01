import { agents } from "@/db";
import type { WriteContext } from "@/lib/core/context";

export async function ensureAgent({ tx, now }: WriteContext, id: string, simulated = false): Promise<void> {
  await tx.insert(agents).values({ id, createdAt: now, settings: {}, simulated }).onConflictDoNothing();
}
