import type { Context } from "@/lib/platform/core/context";
import { stringifyJson } from "@/lib/platform/core/json";
import { hasProvider } from "./people/settings";
import type { Caller } from "./roles";

/** They mark a person's address, so their lookalikes count too. */
const ANGLE_BRACKETS = /[<>‹›˂˃⟨⟩〈〉ᐸᐳ❮❯]/g;

const BUILT_IN =
  /^(the)?(builtin)?(guard|hexagram|detector|autoapproval|server|simulation|ratchet|anonymous)(strategy)?$|^(the)?builtin(strategy)?$/;

/**
 * A name that someone outside chose, as events and patches record it. One that could pass for a part of Ratchet is
 * marked, and not refused, since keys and strategies that have such a name must keep working.
 */
export function outsideName(name: string): string {
  if (name.normalize("NFKC").match(ANGLE_BRACKETS)) return `${name} (not a person)`;
  const letters = name
    .normalize("NFKD")
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]/gu, "");
  const hasLookalikes = /[a-z][\p{sc=Cyrillic}\p{sc=Greek}]|[\p{sc=Cyrillic}\p{sc=Greek}][a-z]/iu.test(name);
  return BUILT_IN.test(letters) || hasLookalikes ? `${name} (not built in)` : name;
}

/** Where people sign in, a bare name would read as a person's, so a key is called one. */
export function actorOf({ keyId, name, role, personName }: Caller): string {
  if (keyId === null) return name;
  if (!hasProvider()) return outsideName(name);
  const key = `key ${stringifyJson(name.normalize("NFKC").replace(ANGLE_BRACKETS, "").replace(/\p{C}/gu, ""))}`;
  return personName && role === "operator" ? `${key} of ${personName}` : key;
}

export function actingAs(caller: Caller): Omit<Context, "db" | "now"> {
  const { scope, keyId, identity, personName } = caller;
  return { actor: actorOf(caller), scope, keyId, identity, personName };
}
