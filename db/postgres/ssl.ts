import { existsSync, readFileSync } from "node:fs";
import { isIP } from "node:net";
import { homedir } from "node:os";
import path from "node:path";
import { checkServerIdentity, type ConnectionOptions, type PeerCertificate } from "node:tls";

const MODES = ["disable", "allow", "prefer", "require", "verify-ca", "verify-full"];
/** The driver's own spellings, in `ssl`. */
const DRIVER_MODES: Record<string, string> = {
  "0": "disable",
  "1": "require",
  true: "require",
  "no-verify": "no-verify",
};

type Setting = (name: string) => string | undefined;

export interface SslPlan {
  /** Without what the driver would read in its own way. */
  connectionString: string;
  /** In the order in which to try them. False is no TLS. */
  choices: (ConnectionOptions | false)[];
}

/** Reads a URL's TLS parameters, and the PGSSL* variables, as libpq does. */
export function planSsl(url: string, env = process.env): SslPlan {
  const [, base = "", query = ""] = /^([^?]*)\??(.*)$/s.exec(url)!;
  const params = new URLSearchParams(query);
  const setting: Setting = (name) =>
    params.getAll(name).at(-1) || env[`PG${name.replaceAll("_", "").toUpperCase()}`] || undefined;
  const others = query.split("&").filter((pair) => pair && !/^ssl(?!negotiation=)/.test(pair));
  const connectionString = others.length > 0 ? `${base}?${others.join("&")}` : base;

  const mode = modeOf(params, setting);
  const host = params.get("host") || URL.parse(base)?.hostname || env.PGHOST || "";
  const isSocket = /^(\/|%2f)/i.test(host);
  if (mode === "disable" || isSocket) return { connectionString, choices: [false] };
  const tls = tlsOptions(mode, setting, path.join(env.HOME ?? homedir(), ".postgresql"));
  const choices: SslPlan["choices"] =
    mode === "allow" ? [false, tls] : mode === "prefer" ? [tls, false] : [tls];
  return { connectionString, choices };
}

function modeOf(params: URLSearchParams, setting: Setting): string {
  const isSystem = setting("sslrootcert") === "system";
  const mode =
    (params.has("sslmode") ? undefined : DRIVER_MODES[params.get("ssl") ?? ""]) ??
    setting("sslmode") ??
    (isSystem || setting("sslnegotiation") === "direct" ? "verify-full" : "prefer");
  if (!MODES.includes(mode) && mode !== "no-verify")
    throw new Error(`sslmode is "${mode}", and must be one of ${MODES.join(", ")}.`);
  if (isSystem && mode !== "verify-full")
    throw new Error(`sslrootcert=system needs sslmode=verify-full, not ${mode}.`);
  return mode;
}

function tlsOptions(mode: string, setting: Setting, folder: string): ConnectionOptions {
  const read = (name: string, usualFile: string, isNeeded = false) => {
    const named = setting(name);
    const file = named ?? path.join(folder, usualFile);
    if (!existsSync(file) && !(named && isNeeded)) return undefined;
    try {
      return readFileSync(file, "utf8");
    } catch (error) {
      throw new Error(`${name}: cannot read ${file} (${(error as NodeJS.ErrnoException).code}).`);
    }
  };
  const mustVerify = mode.startsWith("verify");
  const skipsRoot = mode === "no-verify" || setting("sslrootcert") === "system";
  const ca = skipsRoot ? undefined : read("sslrootcert", "root.crt", mustVerify);
  const cert = read("sslcert", "postgresql.crt");
  // With no root certificate libpq gives up. Node's own authorities stand in, and anyone can get a
  // certificate from those, so the name is then checked under verify-ca too.
  const checksName = mode === "verify-full" || (mustVerify && ca === undefined);
  return {
    ca,
    crl: ca && read("sslcrl", "root.crl"),
    cert,
    key: cert && read("sslkey", "postgresql.key", true),
    passphrase: setting("sslpassword"),
    minVersion: setting("ssl_min_protocol_version") as ConnectionOptions["minVersion"],
    maxVersion: setting("ssl_max_protocol_version") as ConnectionOptions["maxVersion"],
    rejectUnauthorized: mustVerify || ca !== undefined,
    checkServerIdentity: checksName ? checkName : () => undefined,
  };
}

/** Unlike Node, libpq also finds an address among the DNS names or, failing any address, in the common name. */
function checkName(host: string, certificate: PeerCertificate): Error | undefined {
  const names = certificate.subjectaltname?.split(", ") ?? [];
  const hasAddress = names.some((name) => name.startsWith("IP Address:"));
  const isNamed = names.includes(`DNS:${host}`) || (!hasAddress && certificate.subject?.CN === host);
  return isIP(host) && isNamed ? undefined : checkServerIdentity(host, certificate);
}
