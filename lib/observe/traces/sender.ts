import { eq } from "drizzle-orm";
import { z } from "zod";
import { keys, traces, type Reader } from "@/db";

export const senderSchema = z.object({
  keyId: z.string(),
  name: z.string().nullable().describe("Null for a key that reaches agents that you do not"),
});

/** The key that sent a trace. Null if none was recorded. */
export async function senderOf(db: Reader, traceId: string): Promise<z.infer<typeof senderSchema> | null> {
  const [row] = await db
    .select({ keyId: traces.keyId, name: keys.name })
    .from(traces)
    .leftJoin(keys, eq(keys.id, traces.keyId))
    .where(eq(traces.id, traceId));
  return row?.keyId ? { keyId: row.keyId, name: row.name } : null;
}
