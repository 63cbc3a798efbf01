import { storable } from "@/lib/platform/core/text";

/** What the provider said of someone when they signed in. */
export interface Person {
  issuer: string;
  subject: string;
  /** As events record it: `Name <address>`, a form that nothing but a person has. */
  name: string;
  email: string | null;
  isEmailVerified: boolean;
  groups: string[];
}

export type Claims = Record<string, unknown>;

const isText = (value: unknown): value is string => typeof value === "string" && value !== "";

/** A claim's name may hold dots, as a URL does. Failing that, they lead into an object. */
function claimAt(claims: Claims, name: string): unknown {
  return claims[name] ?? name.split(".").reduce<unknown>((value, key) => (value as Claims)?.[key], claims);
}

/** People often choose their own name, and must not put another's address in it. */
function plain(text: string, maxLength: number): string {
  const visible = text.normalize("NFKC").replace(/[\p{C}<>]/gu, "");
  return storable(visible.replace(/\s+/g, " ").trim().slice(0, maxLength));
}

export function toPerson(
  idToken: Claims & { iss: string; sub: string },
  userInfo: Claims,
  groupsClaim: string,
): Person {
  const sources = [idToken, userInfo];
  // One source's word that an address is verified says nothing of the other's address. Cognito sends it as text.
  const verified = sources.find(
    (claims) => isText(claims.email) && (claims.email_verified === true || claims.email_verified === "true"),
  );
  const email = [verified, ...sources].map((claims) => claims?.email).find(isText) ?? null;
  const names = [idToken.name, userInfo.name, idToken.preferred_username, userInfo.preferred_username];
  const handle = verified ? plain(email!, 120) : `id ${plain(idToken.sub, 117)}`;
  return {
    issuer: idToken.iss,
    subject: idToken.sub,
    name: `${plain(names.find(isText) ?? "", 60)} <${handle}>`.trim(),
    email,
    isEmailVerified: verified !== undefined,
    groups: [...new Set(sources.flatMap((claims) => claimAt(claims, groupsClaim)).filter(isText))],
  };
}
