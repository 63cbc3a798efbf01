// An identity says who someone is, whatever they are called and whichever of their keys they use.
import type { keys } from "@/db";
import type { Context } from "@/lib/platform/core/context";
import { Refusal } from "@/lib/platform/core/errors";
import { stringifyJson } from "@/lib/platform/core/json";
import type { Person } from "./people/person";
import { hashSecret } from "./secrets";

/** Whoever runs the server: RATCHET_ADMIN_KEY, the key of the first start, and the printed link. */
export const ADMIN = "admin";

export function requireAdmin({ identity }: Pick<Context, "identity">, action: string): void {
  if (identity === ADMIN) return;
  throw new Refusal("forbidden", `Only the admin key, or the link that Ratchet prints, can ${action}.`);
}

export function personIdentity({ issuer, subject }: Person): string {
  return `person:${hashSecret(stringifyJson([issuer, subject]))}`;
}

export const isPerson = (identity: string | null | undefined): boolean =>
  identity?.startsWith("person:") ?? false;

export function keyIdentity({ id, origin, identity }: typeof keys.$inferSelect): string {
  return origin === "created" ? (identity ?? `key:${id}`) : ADMIN;
}

/** A key counts as its maker. The admin's keys are the exception, since they are made to be handed out. */
export function inheritedIdentity({ identity, personName }: Pick<Context, "identity" | "personName">): {
  identity: string | null;
  ownerName: string | null;
} {
  return { identity: identity === ADMIN ? null : (identity ?? null), ownerName: personName ?? null };
}
