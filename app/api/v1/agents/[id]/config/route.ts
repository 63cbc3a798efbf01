import { z } from "zod";
import type { Reader } from "@/db";
import { jsonObject } from "@/lib/agents/configs/config";
import { configWatch } from "@/lib/agents/configs/config-watch";
import { registerConfig } from "@/lib/agents/configs/register-config";
import {
  getPointers,
  servedConfig,
  servedConfigSchema,
  type Pointers,
} from "@/lib/agents/configs/served-config";
import { stringifyJson } from "@/lib/platform/core/json";
import { newName } from "@/lib/platform/core/text";
import { MAX_WAIT_SECONDS, preferredWaitMs, withEtag } from "@/lib/http/etag";
import { route } from "@/lib/http/route";
import { latestRollback } from "@/lib/release/rollouts/rollback";

/** Polls that are woken together have the same pointers, and so share one read and one copy of the answer. */
const answers = new WeakMap<Pointers, Promise<Uint8Array>>();

async function loadAnswer(db: Reader, pointers: Pointers): Promise<Uint8Array> {
  const rollback = await latestRollback(db, { agentId: pointers.agentId });
  const answer = {
    ...(await servedConfig(db, pointers)),
    ...(rollback?.toVersion === pointers.stableVersion && { rollbackReason: rollback.reason }),
  };
  return Buffer.from(stringifyJson(answer));
}

export const GET = route({
  summary: "Get the versions that an agent should run. Honours If-None-Match",
  access: "readConfig",
  scopedBy: "agent",
  headers: {
    Prefer: `With \`wait=SECONDS\` (at most ${MAX_WAIT_SECONDS}), an answer that would be 304 waits that long for a change`,
  },
  answer: servedConfigSchema.extend({
    rollbackReason: z
      .string()
      .optional()
      .describe("Why the latest rollback was made, while the version that it restored is stable"),
  }),
  emptyAnswers: { 304: "Unchanged since the ETag in If-None-Match" },
  async handle({ request, context, db, id, wait }) {
    let pointers = await getPointers(db, id);
    const waitMs = preferredWaitMs(request, pointers.etag);
    if (waitMs > 0) {
      const changed = await wait(configWatch(context.db).next(pointers, waitMs, request.signal));
      pointers = changed ?? (await getPointers(db, id));
    }
    return withEtag(request, pointers.etag, () => {
      if (!answers.has(pointers)) answers.set(pointers, loadAnswer(db, pointers));
      return answers.get(pointers)!;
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
