import { ensureAdminKey } from "@/lib/platform/access/ensure-admin-key";
import { signInSettings } from "@/lib/platform/access/people/settings";
import { readEnvironment } from "../environment";
import { openDatabase, storeAt } from "../open-database";
import { announce, onShutdown } from "./lifecycle";
import { startServer } from "./start-server";
import { refuseSubPath } from "./sub-path";
import { prepareSecrets } from "./secret-key";

export async function serve(dev = false): Promise<void> {
  const env = readEnvironment();
  // Read now only so that a fault in them stops the start.
  signInSettings();
  const db = await openDatabase(env.RATCHET_DATA_DIR, env.RATCHET_DATABASE_URL);
  try {
    await refuseSubPath(db.read, env.RATCHET_PUBLIC_URL);
    await prepareSecrets(db, env);
  } catch (error) {
    await db.close();
    throw error;
  }
  const context = { db, actor: "server", now: Date.now() };
  // A configured key must work from the first request. A new one is shown once, so it is made only
  // after the port has proved free.
  if (env.RATCHET_ADMIN_KEY) await ensureAdminKey(context, env.RATCHET_ADMIN_KEY);
  const store = storeAt(env.RATCHET_DATA_DIR, env.RATCHET_DATABASE_URL);
  const server = await startServer(db, store, env.RATCHET_HOST, env.PORT, dev);
  onShutdown(async () => {
    await server.close();
    await db.close();
  });
  await announce(db, server.url, await ensureAdminKey(context, env.RATCHET_ADMIN_KEY));
}
