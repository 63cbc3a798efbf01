import { randomBytes } from "node:crypto";
import { z } from "zod";
import { destinations } from "@/db";
import { transact, type Context } from "@/lib/platform/core/context";
import { Refusal } from "@/lib/platform/core/errors";
import { newId } from "@/lib/platform/core/ids";
import { appendEvent } from "@/lib/platform/events/append-event";
import { narrow } from "@/lib/platform/access/scope";
import { encrypt } from "@/lib/platform/secrets/encryption";
import type { DestinationInput, Target } from "./destination";

const MAX_DESTINATIONS = 50;

export const addedDestinationSchema = z.object({
  id: z.string(),
  secret: z.string().nullable().describe("A webhook's signing secret, shown only this once"),
});

export function addDestination(
  context: Context,
  { name, topics, agents, ...input }: DestinationInput,
): Promise<z.infer<typeof addedDestinationSchema>> {
  const target: Target =
    input.kind === "webhook" ? { ...input, secret: `whsec_${randomBytes(32).toString("base64")}` } : input;
  return transact(context, async (write) => {
    if ((await write.tx.select({ id: destinations.id }).from(destinations)).length >= MAX_DESTINATIONS) {
      throw new Refusal("conflict", `There are ${MAX_DESTINATIONS} destinations already. Remove one first.`);
    }
    const [id, scope] = [newId(), narrow(write.scope ?? null, agents)];
    await write.tx
      .insert(destinations)
      .values({ id, name, topics, target: encrypt(target, id), scope, createdAt: write.now });
    await appendEvent(write, "destination.added", null, {
      summary: `Added the ${target.kind} destination "${name}".`,
      destinationId: id,
      topics,
      agents: scope,
    });
    return { id, secret: target.kind === "webhook" ? target.secret : null };
  });
}
