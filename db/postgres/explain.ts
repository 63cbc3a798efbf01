export const OWN_PLACE =
  "Give Ratchet a database of its own (CREATE DATABASE ratchet OWNER <role>), or a schema of its own " +
  "(CREATE SCHEMA ratchet AUTHORIZATION <role>, and ?options=-csearch_path%3Dratchet in RATCHET_DATABASE_URL).";

export const OWNER_NEEDED =
  "Connect as the role that owns Ratchet's tables, or have an administrator run GRANT <owner> TO <role>.";

/** Matched against an error's code and message. */
const REMEDIES: [RegExp, string][] = [
  [/^3D000/, "Create it with CREATE DATABASE <name> OWNER <role>, or correct RATCHET_DATABASE_URL."],
  [/^42501.*database/, "Have an administrator run GRANT CONNECT ON DATABASE <name> TO <role>."],
  [/^42501/, OWNER_NEEDED],
  [
    /^42P07/,
    `Another table has a name that Ratchet needs. Rename it, or restore a backup elsewhere. ${OWN_PLACE}`,
  ],
  [/^25006/, "The database is read-only. Point RATCHET_DATABASE_URL at the primary."],
  [/^28000.*pg_hba/, "Check sslmode, and that the server lets this machine and role in."],
  [
    /^28|SASL/,
    "Check the role and its password in RATCHET_DATABASE_URL, with reserved characters percent-encoded.",
  ],
  [/^ERR_TLS_CERT_ALTNAME/, "Use the host name that the certificate has, or sslmode=verify-ca."],
  [
    /SELF_SIGNED|UNABLE_TO_(GET_ISSUER|VERIFY)/,
    "Set sslrootcert to the file of the authority that signed it. With no such file, sslmode=require encrypts without checking.",
  ],
  [/does not support SSL/, "Turn on ssl in PostgreSQL, or use sslmode=prefer."],
];

/** The driver's words, and what to do about them. */
export function explain(error: unknown): string {
  const { code, message } = error as NodeJS.ErrnoException;
  const remedy = REMEDIES.find(([pattern]) => pattern.test(`${code} ${message}`))?.[1];
  return remedy ? `${message}. ${remedy}` : message || String(code);
}

/** Names a database without its password. */
export function describeUrl(connectionString: string): string {
  const url = URL.parse(connectionString);
  return url ? `PostgreSQL at ${url.host}${url.pathname}` : "PostgreSQL";
}
