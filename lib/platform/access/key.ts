import { z } from "zod";
import type { keys } from "@/db";
import { isoTime, toIso } from "@/lib/platform/core/time";
import { role } from "./roles";
import type { Scope } from "./scope";

export const keySchema = z
  .object({
    id: z.string(),
    name: z.string(),
    role,
    hint: z.string().nullable().describe("The key's last four characters"),
    createdAt: isoTime,
    revokedAt: isoTime.nullable(),
    agents: z.array(z.string()).nullable().describe("Null for a key that reaches all agents"),
    expiresAt: isoTime.nullable(),
  })
  .meta({ id: "Key" });

export type Key = z.infer<typeof keySchema>;

export function presentKey(row: typeof keys.$inferSelect): Key {
  const { id, name, role, hint } = row;
  return {
    id,
    name,
    role,
    hint,
    createdAt: toIso(row.createdAt),
    revokedAt: toIso(row.revokedAt),
    agents: row.scope as Scope,
    expiresAt: toIso(row.expiresAt),
  };
}
