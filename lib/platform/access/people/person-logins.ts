import { lte } from "drizzle-orm";
import { personLogins, type Reader } from "@/db";
import { findRow } from "@/db/find-row";
import { transact, type Context } from "@/lib/platform/core/context";
import { Refusal } from "@/lib/platform/core/errors";
import { personIdentity } from "@/lib/platform/access/identity";
import { LOGIN_LIFETIME } from "@/lib/platform/access/logins";
import type { Caller, Permission } from "@/lib/platform/access/roles";
import { hashSecret, newSecret } from "@/lib/platform/access/secrets";
import type { Person } from "./person";
import { explainRefusal, grantFor } from "./rules";
import { signInSettings, type SignInSettings } from "./settings";

/** Gives the token for their cookie, or refuses a person whom no rule lets in. */
export async function startPersonLogin(
  context: Context,
  { rules, groupsClaim }: SignInSettings,
  person: Person,
): Promise<string> {
  if (!grantFor(rules, person, "read")) throw new Refusal("forbidden", explainRefusal(person, groupsClaim));
  const token = newSecret();
  await transact(context, async ({ tx, now }) => {
    await tx.delete(personLogins).where(lte(personLogins.expiresAt, now));
    await tx
      .insert(personLogins)
      .values({ hash: hashSecret(token), person, expiresAt: now + LOGIN_LIFETIME.person });
  });
  return token;
}

export async function callerByPersonLogin(
  db: Reader,
  token: string,
  permission: Permission,
  now: number,
): Promise<Caller | null> {
  const login = await findRow(db, personLogins, "hash", hashSecret(token));
  const settings = login && login.expiresAt > now && signInSettings();
  if (!settings) return null;
  const person = login.person as Person;
  // Another provider's groups mean nothing under these rules.
  const grant =
    URL.parse(person.issuer)?.href === settings.issuer.href && grantFor(settings.rules, person, permission);
  if (!grant) return null;
  const identity = personIdentity(person);
  return { ...grant, keyId: null, name: person.name, identity, personName: person.name, expiresAt: null };
}
