import { Option, type Command } from "commander";
import { ensureAdminKey } from "@/lib/access/ensure-admin-key";
import { readEnvironment } from "./environment";
import { openDatabase } from "./open-database";
import { announce, onShutdown } from "./server/lifecycle";
import { startServer } from "./server/start-server";

export function serveCommand(program: Command): void {
  program
    .command("serve")
    .description("migrate the database, and serve the API and the dashboard")
    .addOption(new Option("--dev", "compile pages from source as they change").hideHelp())
    .action(async ({ dev }: { dev?: boolean }) => {
      const env = readEnvironment();
      const db = openDatabase(env.RATCHET_DATA_DIR);
      const context = { db, actor: "server", now: Date.now() };
      // A configured key must work from the first request. A new one is shown once, so it is made only
      // after the port has proved free.
      if (env.RATCHET_ADMIN_KEY) await ensureAdminKey(context, env.RATCHET_ADMIN_KEY);
      const server = await startServer(db, env.RATCHET_HOST, env.PORT, dev);
      onShutdown(async () => {
        await server.close();
        await db.close();
      });
      await announce(db, server.url, await ensureAdminKey(context, env.RATCHET_ADMIN_KEY));
    });
}
