/** Where people reach this server. Unless it is set, the server fills it in once it listens. */
export function publicUrl(): string {
  return process.env.RATCHET_PUBLIC_URL!.replace(/\/$/, "");
}

/** As a browser spells it in the Origin header. */
export function publicOrigin(): string | undefined {
  return URL.parse(process.env.RATCHET_PUBLIC_URL ?? "")?.origin;
}
