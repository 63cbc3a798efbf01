import { z } from "zod";
import { keys } from "@/db";
import { transact, type Context, type WriteContext } from "@/lib/platform/core/context";
import { newId } from "@/lib/platform/core/ids";
import { requiredText } from "@/lib/platform/core/text";
import { appendEvent } from "@/lib/platform/events/append-event";
import { Refusal } from "@/lib/platform/core/errors";
import { timeInput, toIso } from "@/lib/platform/core/time";
import { inheritedIdentity } from "./identity";
import { keySchema, presentKey } from "./key";
import { role } from "./roles";
import { hashSecret, newSecret } from "./secrets";
import { agentPatterns, describeScope, narrow } from "./scope";

export const keyInput = z.object({
  name: requiredText(100),
  role,
  agents: agentPatterns
    .nullish()
    .describe("Ids, or starts of ids followed by `*`. By default, all that its maker reaches"),
  expiresAt: timeInput.nullish().describe("By default, when its maker's key expires, if ever"),
});
export const createdKeySchema = keySchema.extend({ key: z.string().describe("Shown only this once") });

type KeyInput = z.infer<typeof keyInput>;
export type CreatedKey = z.infer<typeof createdKeySchema>;

/** A key reaches no further than its maker, and lasts no longer than `makerExpiresAt`. */
export async function createKey(
  context: Context,
  input: KeyInput,
  makerExpiresAt: number | null = null,
): Promise<CreatedKey> {
  const expiresAt = input.expiresAt ?? makerExpiresAt;
  if (expiresAt !== null && expiresAt <= context.now)
    throw new Refusal("invalid", "expiresAt: must be in the future");
  if (makerExpiresAt !== null && expiresAt! > makerExpiresAt)
    throw new Refusal(
      "forbidden",
      `expiresAt: must not be after ${toIso(makerExpiresAt)}, when your own key expires`,
    );
  const agents = narrow(context.scope ?? null, input.agents);
  return transact(context, (write) => insertKey(write, { ...input, agents, expiresAt }, "created"));
}

export async function insertKey(
  write: WriteContext,
  { name, role, agents = null, expiresAt = null }: KeyInput,
  origin: typeof keys.$inferInsert.origin,
  key = newSecret("rk_"),
): Promise<CreatedKey> {
  // A key that a person chose may be short, and a hint would give much of it away.
  const hint = origin === "environment" ? null : key.slice(-4);
  const [row] = await write.tx
    .insert(keys)
    .values({
      id: newId(),
      name,
      role,
      origin,
      hash: hashSecret(key),
      hint,
      createdAt: write.now,
      scope: agents,
      ...inheritedIdentity(write),
      expiresAt,
    })
    .returning();
  await appendEvent(write, "key.created", null, {
    summary: `Created the ${role} key "${name}"${agents ? ` for ${describeScope(agents)}` : ""}.`,
    keyId: row!.id,
    name,
    role,
    agents,
    expiresAt: toIso(expiresAt),
  });
  return { ...presentKey(row!), key };
}
