import { agents, type Reader } from "@/db";
import { log } from "@/lib/platform/core/log";

/**
 * Next fixes the pages' base path when it builds. The API does work behind a proxy that strips a path, so an
 * installation that agents rely on is only warned: an upgrade must not stop it.
 */
export async function refuseSubPath(db: Reader, publicUrl: string | undefined): Promise<void> {
  const path = URL.parse(publicUrl ?? "")?.pathname ?? "/";
  if (path === "/") return;
  const reason =
    `RATCHET_PUBLIC_URL has the path ${path}, but Ratchet's pages work only at the root of a host. ` +
    "Give it a host name or a port of its own, such as https://ratchet.example.com.";
  const [agent] = await db.select({ id: agents.id }).from(agents).limit(1);
  if (!agent) throw new Error(reason);
  log.warn(`${reason} It starts all the same, since it has agents to serve.`);
}
