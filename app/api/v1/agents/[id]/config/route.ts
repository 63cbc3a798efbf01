import { z } from "zod";
import { jsonObject } from "@/lib/agents/configs/config";
import { registerConfig } from "@/lib/agents/configs/register-config";
import { getPointers, servedConfig, servedConfigSchema } from "@/lib/agents/configs/served-config";
import { newName } from "@/lib/platform/core/text";
import { withEtag } from "@/lib/http/etag";
import { route } from "@/lib/http/route";
import { latestRollback } from "@/lib/release/rollouts/rollback";

export const GET = route({
  summary: "Get the versions that an agent should run. Honours If-None-Match",
  access: "readConfig",
  scopedBy: "agent",
  answer: servedConfigSchema.extend({
    rollbackReason: z
      .string()
      .optional()
      .describe("Why the latest rollback was made, while the version that it restored is stable"),
  }),
  emptyAnswers: { 304: "Unchanged since the ETag in If-None-Match" },
  async handle({ request, db, id }) {
    const pointers = await getPointers(db, id);
    return withEtag(request, pointers.etag, async () => {
      const rollback = await latestRollback(db, { agentId: id });
      return {
        ...(await servedConfig(db, pointers)),
        ...(rollback?.toVersion === pointers.stableVersion && { rollbackReason: rollback.reason }),
      };
    });
  },
});

export const PUT = route({
  summary: "Register an agent's first config",
  access: "send",
  scopedBy: "agent",
  body: z.object({ config: jsonObject }),
  answer: servedConfigSchema,
  handle: ({ context, id, body }) => registerConfig(context, newName(id), body.config),
});
