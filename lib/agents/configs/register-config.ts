import { ensureAgent } from "@/lib/agents/ensure-agent";
import { getAgentRow } from "@/lib/agents/get-agent";
import { transact, type Context } from "@/lib/platform/core/context";
import { Refusal } from "@/lib/platform/core/errors";
import type { JsonObject } from "@/lib/platform/core/json";
import { appendEvent } from "@/lib/platform/events/append-event";
import { addVersion, publishConfig } from "./add-version";
import type { ServedConfig } from "./served-config";

export function registerConfig(context: Context, agentId: string, config: JsonObject): Promise<ServedConfig> {
  return transact(context, async (write) => {
    await ensureAgent(write, agentId);
    if ((await getAgentRow(write.tx, agentId)).stableVersion !== null) {
      throw new Refusal(
        "conflict",
        `The agent "${agentId}" has a config already. Propose a patch to change it.`,
      );
    }
    const version = await addVersion(write, { agentId, title: "First config", config });
    await publishConfig(write, agentId, version);
    await appendEvent(write, "config.registered", agentId, {
      summary: "Registered the first config.",
      version,
    });
    return { stable: { version, config }, candidate: null };
  });
}
