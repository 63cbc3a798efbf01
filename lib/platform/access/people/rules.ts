import { z } from "zod";
import { rolesWith, type Caller, type Permission } from "@/lib/platform/access/roles";
import { agentPatterns, covers, toScope, unite } from "@/lib/platform/access/scope";
import type { Person } from "./person";

const SHOWN_GROUPS = 10;

/** Unicode's lower case would turn the Kelvin sign into a k, and so one mailbox into another. */
const fold = (address: string): string => address.replace(/[A-Z]/g, (letter) => letter.toLowerCase());

const rule = z
  .strictObject({
    group: z.string().min(1).optional(),
    email: z
      .string()
      .regex(/^[^\s@*]+@[^\s@*]+$/, "must be one address. For all at a domain, use domain")
      .transform(fold)
      .optional(),
    domain: z
      .string()
      .regex(/^[^\s@*]+$/, "must be a domain, such as example.com")
      .transform(fold)
      .optional(),
    role: z.enum(["viewer", "operator"], "must be viewer or operator"),
    agents: agentPatterns.optional(),
  })
  .refine(
    ({ group, email, domain }) => [group, email, domain].filter(Boolean).length === 1,
    "must have exactly one of group, email and domain",
  );

export const accessRules = z
  .array(rule, "must be a list of rules, such as [{group: platform, role: operator}]")
  .min(1, "must have a rule, or nobody could sign in");

type Rule = z.output<typeof rule>;
type Grant = Pick<Caller, "role" | "scope">;

function matches({ group, email, domain }: Rule, person: Person): boolean {
  if (group !== undefined) return person.groups.includes(group);
  if (person.email === null || !person.isEmailVerified) return false;
  return email === undefined ? fold(person.email).endsWith(`@${domain}`) : fold(person.email) === email;
}

/**
 * A role holds only on the agents of its own rules, so what a person is depends on what they ask to do: an
 * operator of one agent who may view all reads as a viewer of all, and acts as an operator of the one.
 */
export function grantFor(rules: Rule[], person: Person, permission: Permission): Grant | null {
  const own = rules.filter((rule) => matches(rule, person));
  if (own.length === 0) return null;
  const scopeOf = (some: Rule[]) => some.map((rule) => toScope(rule.agents)).reduce(unite, []);
  const [all, operated] = [scopeOf(own), scopeOf(own.filter((rule) => rule.role === "operator"))];
  const isOperator = rolesWith(permission).includes("viewer")
    ? covers(operated, all)
    : operated?.length !== 0;
  return isOperator ? { role: "operator", scope: operated } : { role: "viewer", scope: all };
}

/** Tells what the provider said of them, and nothing of the rules. */
export function explainRefusal(
  { name, email, isEmailVerified, groups }: Person,
  groupsClaim: string,
): string {
  const more = groups.length > SHOWN_GROUPS ? ` and ${groups.length - SHOWN_GROUPS} more` : "";
  return [
    `No rule gives access to ${name}.`,
    email === null && "The provider sent no email address.",
    email !== null && !isEmailVerified && `The provider has not verified ${email}, so it does not count.`,
    "Ask whoever runs Ratchet to add you to RATCHET_OIDC_ACCESS.",
    groups.length === 0
      ? `The provider sent no groups in the claim "${groupsClaim}".`
      : `Your groups: ${groups.slice(0, SHOWN_GROUPS).join(", ")}${more}.`,
  ]
    .filter(Boolean)
    .join(" ");
}
