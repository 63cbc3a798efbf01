/** Where people reach this server. Unless it is set, the server fills it in once it listens. */
export function publicUrl(): string {
  return process.env.RATCHET_PUBLIC_URL!.replace(/\/$/, "");
}
