import type { Database } from "@/db";
import type { AdminKey } from "@/lib/platform/access/ensure-admin-key";
import { startLogin } from "@/lib/platform/access/logins";
import { publicUrl } from "@/lib/platform/core/public-url";

export async function announce(db: Database, url: string, admin: AdminKey, next?: string): Promise<void> {
  const token = await startLogin(db, "link", admin.id, Date.now());
  const path = `/sign-in/link?${new URLSearchParams({ token, ...(next && { next }) })}`;
  console.log(`\nRatchet is ready. Sign in with this link, which works for an hour:\n\n  ${url}${path}\n`);
  if (publicUrl() !== url) console.log(`Or, at its public address:\n\n  ${publicUrl()}${path}\n`);
  if (admin.newKey) console.log(`An operator key for the API, shown only this once:\n\n  ${admin.newKey}\n`);
}

/** Runs `stop` once on Ctrl-C or SIGTERM, then exits. npm passes a terminal's signal on, so it comes twice. */
export function onShutdown(stop: () => Promise<void>): void {
  let stopping: Promise<void> | undefined;
  for (const signal of ["SIGINT", "SIGTERM"]) {
    process.on(signal, () => (stopping ??= stop().then(() => process.exit(0))));
  }
}
