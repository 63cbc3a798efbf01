import { z } from "zod";
import { keys } from "@/db";
import { transact, type Context, type WriteContext } from "@/lib/platform/core/context";
import { newId } from "@/lib/platform/core/ids";
import { requiredText } from "@/lib/platform/core/text";
import { appendEvent } from "@/lib/platform/events/append-event";
import { keySchema, presentKey } from "./key";
import { role } from "./roles";
import { hashSecret, newSecret } from "./secrets";

export const keyInput = z.object({ name: requiredText(100), role });
export const createdKeySchema = keySchema.extend({ key: z.string().describe("Shown only this once") });

type KeyInput = z.infer<typeof keyInput>;
export type CreatedKey = z.infer<typeof createdKeySchema>;

export function createKey(context: Context, input: KeyInput): Promise<CreatedKey> {
  return transact(context, (write) => insertKey(write, input, "created"));
}

export async function insertKey(
  write: WriteContext,
  { name, role }: KeyInput,
  origin: typeof keys.$inferInsert.origin,
  key = newSecret("rk_"),
): Promise<CreatedKey> {
  // A key that a person chose may be short, and a hint would give much of it away.
  const hint = origin === "environment" ? null : key.slice(-4);
  const [row] = await write.tx
    .insert(keys)
    .values({ id: newId(), name, role, origin, hash: hashSecret(key), hint, createdAt: write.now })
    .returning();
  await appendEvent(write, "key.created", null, {
    summary: `Created the ${role} key "${name}".`,
    keyId: row!.id,
    name,
    role,
  });
  return { ...presentKey(row!), key };
}
