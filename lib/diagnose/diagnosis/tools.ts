import { eq } from "drizzle-orm";
import { z } from "zod";
import { toolSets, type Reader } from "@/db";
import { findRow } from "@/db/find-row";
import { ensureAgent } from "@/lib/agents/ensure-agent";
import { toolInput, type ToolSpec } from "@/lib/diagnose/checks/tool-spec";
import { compileTools } from "@/lib/diagnose/checks/toolbox";
import { fingerprint } from "@/lib/agents/configs/change";
import { transact, type Context } from "@/lib/platform/core/context";
import { plural } from "@/lib/platform/core/format";
import { workerTask } from "@/lib/platform/core/workers";
import { appendEvent } from "@/lib/platform/events/append-event";

export const toolsInput = z.object({ tools: z.array(toolInput).max(500) });

async function storedFingerprint(db: Reader, agentId: string): Promise<string | undefined> {
  const [row] = await db
    .select({ fingerprint: toolSets.fingerprint })
    .from(toolSets)
    .where(eq(toolSets.agentId, agentId));
  return row?.fingerprint;
}

export async function toolsOf(db: Reader, agentId: string): Promise<ToolSpec[]> {
  const row = await findRow(db, toolSets, "agentId", agentId);
  return (row?.tools ?? []) as ToolSpec[];
}

export const checkSchemas = workerTask("checkSchemas", (tools: ToolSpec[]) => void compileTools(tools));

/** Every process of an agent sends its tools as it starts, so the same set again is no event. */
export async function registerTools(context: Context, agentId: string, tools: ToolSpec[]): Promise<void> {
  const row = { tools, fingerprint: fingerprint({ tools }) };
  if ((await storedFingerprint(context.db.read, agentId)) === row.fingerprint) return;
  await checkSchemas(tools);
  await transact(context, async (write) => {
    await ensureAgent(write, agentId);
    await write.tx
      .insert(toolSets)
      .values({ agentId, ...row })
      .onConflictDoUpdate({ target: toolSets.agentId, set: row });
    await appendEvent(write, "tools.registered", agentId, {
      summary: `Registered ${plural(tools.length, "tool")}.`,
      tools: tools.map((tool) => tool.name),
    });
  });
}
