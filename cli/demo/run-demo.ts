import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { createKey } from "@/lib/platform/access/create-key";
import { ensureAdminKey } from "@/lib/platform/access/ensure-admin-key";
import { modelSettings } from "@/lib/platform/models/settings";
import { setIntegration } from "@/lib/release/integrations";
import { readEnvironment } from "../environment";
import { openDatabase, storeAt } from "../open-database";
import { announce, onShutdown } from "../server/lifecycle";
import { startServer } from "../server/start-server";
import { LIVE_LEADS, PROBLEM_LEAD, UNVERIFIED_LEAD } from "./cast";
import { runGates } from "./run-gates";
import { runLive } from "./run-live";
import { STAND_IN_MODEL, startStandIns } from "./stand-ins";
import { writeEvals } from "./write-evals";
import { writeHistory } from "./write-history";

export async function runDemo(): Promise<void> {
  const env = readEnvironment();
  const dataDir = mkdtempSync(path.join(tmpdir(), "ratchet-demo-"));
  process.on("exit", () => rmSync(dataDir, { recursive: true, force: true }));
  const db = await openDatabase(dataDir);

  console.error("Simulating the agents' history.");
  await writeHistory(db, Date.now());
  await writeEvals(db, Date.now());
  const context = { db, actor: "server", now: Date.now() };
  const admin = await ensureAdminKey(context, env.RATCHET_ADMIN_KEY);
  const { key } = await createKey(context, { name: "simulated agents", role: "agent" });
  const ci = await createKey(context, { name: "simulated CI", role: "eval" });
  const standIns = await startStandIns();
  const model = { provider: "openai-compatible", model: STAND_IN_MODEL, baseUrl: standIns.modelUrl };
  await setIntegration(context, "model", modelSettings.parse(model));

  const server = await startServer(db, storeAt(dataDir), env.RATCHET_HOST, env.PORT);
  const stopAgents = runLive(db.read, server.url, key);
  const stopGates = runGates(db.read, server.url, ci.key, standIns.agentUrl);
  onShutdown(async () => {
    await stopGates();
    await stopAgents();
    await server.close();
    standIns.close();
    await db.close();
  });
  await announce(db, server.url, admin, "/?range=7d");
  console.error(
    `Two patches wait. The one for ${LIVE_LEADS.helped.id} helps, and the one for ${LIVE_LEADS.harmed.id} harms without an error. A rollout of ${UNVERIFIED_LEAD.id} needs your review.`,
  );
  console.error(
    `Take the first problem of ${PROBLEM_LEAD.id} to a kept fix. A scripted stand-in plays the model, and a simulated CI runs the gate.`,
  );
}
