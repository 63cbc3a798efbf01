import { randomUUID } from "node:crypto";
import { test as base, expect } from "@playwright/test";
import { startPostgres } from "../../scripts/postgres-server.js";
import { Ratchet } from "../../sdk/typescript/dist/index.js";
import { emptyDatabaseUrl } from "../../test/postgres";
import { times } from "../../test/times";
import { makeFolder, removeFolder, startServer } from "./server";

export { expect, times };

const databaseEnv = async (postgres) =>
  postgres ? { RATCHET_DATABASE_URL: await emptyDatabaseUrl(postgres.url) } : {};

export const test = base.extend({
  engine: ["sqlite", { option: true, scope: "worker" }],

  postgres: [
    async ({ engine }, provide) => {
      const postgres = engine === "postgres" ? await startPostgres() : undefined;
      await provide(postgres);
      await postgres?.remove();
    },
    { scope: "worker" },
  ],

  /** One server for all of a worker's tests, which keep apart by using agents of their own. */
  server: [
    async ({ postgres }, provide) => {
      const folder = makeFolder();
      const server = await startServer(folder, { env: await databaseEnv(postgres) });
      await provide(server);
      await server.stop();
      removeFolder(folder);
    },
    { scope: "worker" },
  ],

  /** Its history is slow to simulate, so the files of e2e/demo share one, and those that change it sort last. */
  demo: [
    async ({}, provide) => {
      const demo = await startServer(undefined, { command: "demo" });
      await provide(demo);
      await demo.stop();
    },
    { scope: "worker", timeout: 300_000 },
  ],

  folder: async ({}, provide) => {
    const folder = makeFolder();
    await provide(folder);
    removeFolder(folder);
  },

  /** The environment that names the data of the test's own servers. */
  storeEnv: async ({ folder, postgres }, provide) =>
    provide({ RATCHET_DATA_DIR: `${folder}/data`, ...(await databaseEnv(postgres)) }),

  /** Starts a server of the test's own. Each call uses the same data, so a second one is a restart. */
  launch: async ({ storeEnv }, provide) => {
    const servers = [];
    await provide(async ({ env, ...options } = {}) => {
      const server = await startServer(storeEnv.RATCHET_DATA_DIR, {
        ...options,
        env: { ...storeEnv, ...env },
      });
      servers.push(server);
      return server;
    });
    await Promise.all(servers.map((server) => server.stop()));
  },

  api: ({ server }, provide) => provide(server.api),
  baseURL: ({ server }, provide) => provide(server.url),
  agentKey: async ({ api }, provide) =>
    provide((await api.post("/keys", { name: "test agent", role: "agent" })).key),

  agent: async ({ api }, provide) => {
    const id = `agent-${randomUUID().slice(0, 8)}`;
    const path = `/agents/${id}`;
    await provide({
      id,
      path,
      register: (config = { prompt: "Be brief.", timeoutMs: 1000 }) => api.put(`${path}/config`, { config }),
      propose: (set = { prompt: "Be thorough." }) =>
        api.post("/patches", { agentId: id, title: "Say more", rationale: "Replies are curt.", set }),
      trace: (fields = {}) => ({ agentId: id, success: true, durationMs: 100, ...fields }),
      patches: async () => (await api.get(`/patches?agentId=${id}`)).items,
      events: async () => (await api.get(`/events?agentId=${id}&limit=1000`)).items.reverse(),
    });
  },

  ratchet: async ({ server, agentKey }, provide) => {
    const ratchet = new Ratchet({ url: server.url, key: agentKey });
    await provide(ratchet);
    await ratchet.close();
  },

  /** Signed in. A script error, a broken security policy or a request to another host fails the test. */
  page: async ({ page, server }, provide) => {
    const faults = [];
    page.on("pageerror", (error) => faults.push(error.message));
    page.on(
      "console",
      (message) => message.text().includes("Content Security Policy") && faults.push(message.text()),
    );
    page.on(
      "request",
      (request) => /^https?:\/\/(?!127\.0\.0\.1)/.test(request.url()) && faults.push(request.url()),
    );
    await page.request.get(server.link, { maxRedirects: 0 });
    await provide(page);
    expect(faults).toEqual([]);
  },
});

/** Calls `work` over and over in the background, as live traffic would, until the returned function is called. */
export function keepCalling(work, concurrency = 4) {
  let stopped = false;
  const loops = times(concurrency, async () => {
    while (!stopped) await work();
  });
  return async () => {
    stopped = true;
    await Promise.all(loops);
  };
}
