import { parse } from "yaml";
import { z } from "zod";
import { parseOrRefuse } from "@/lib/platform/core/errors";
import { accessRules } from "./rules";

const PREFIX = "RATCHET_OIDC_";
const LOOPBACK = /^(localhost|127(\.\d+){3}|\[::1\])$/;

const issuer = z.string().superRefine((text, context) => {
  const url = URL.parse(text);
  if (url?.protocol !== "https:" && !(url?.protocol === "http:" && LOOPBACK.test(url.hostname)))
    context.addIssue("must be an https URL, or http on loopback");
  else if (url.pathname.includes("/.well-known/") || url.search || url.hash || url.username || url.password)
    context.addIssue("must be the issuer alone, with no /.well-known/ part, query or password");
});

const yaml = z.string().transform((text, context): unknown => {
  try {
    // Every value stays text, so that a group named 0123 or "no" is not read as something else.
    return parse(text, { schema: "failsafe" });
  } catch (error) {
    context.addIssue(`is not valid YAML or JSON: ${(error as Error).message.split(/:?\n/)[0]}`);
    return z.NEVER;
  }
});

const variables = z
  .strictObject({
    RATCHET_OIDC_ISSUER: issuer,
    RATCHET_OIDC_CLIENT_ID: z.string(),
    RATCHET_OIDC_CLIENT_SECRET: z.string().optional(),
    RATCHET_OIDC_ACCESS: yaml.pipe(accessRules),
    RATCHET_OIDC_GROUPS_CLAIM: z.string().default("groups"),
    RATCHET_OIDC_SCOPES: z.string().optional(),
  })
  .transform((env) => ({
    issuer: new URL(env.RATCHET_OIDC_ISSUER),
    clientId: env.RATCHET_OIDC_CLIENT_ID,
    clientSecret: env.RATCHET_OIDC_CLIENT_SECRET,
    rules: env.RATCHET_OIDC_ACCESS,
    groupsClaim: env.RATCHET_OIDC_GROUPS_CLAIM,
    scopes: env.RATCHET_OIDC_SCOPES?.split(/[\s,]+/),
  }));

export type SignInSettings = z.output<typeof variables>;

/** Null where no provider is set up. An empty variable counts as unset. */
export function signInSettings(env: Record<string, string | undefined> = process.env): SignInSettings | null {
  const own = Object.keys(env).flatMap((name) =>
    name.startsWith(PREFIX) && env[name]?.trim() ? [[name, env[name].trim()]] : [],
  );
  return own.length === 0 ? null : parseOrRefuse(variables, Object.fromEntries(own));
}

/** For the path of every request with a key, which needs no more than this. */
export const hasProvider = (): boolean => Boolean(process.env.RATCHET_OIDC_ISSUER?.trim());
