import { execFileSync, spawnSync } from "node:child_process";
import Sqlite from "better-sqlite3";
import { startPostgres } from "../../scripts/postgres-server.js";
import { otlpRequest, span } from "../../test/otlp";
import { expect, test } from "../support/fixtures";
import { holdRuns } from "./sdk-senders";
import { expectConsistent, select } from "./stored";

const run = (agentId) => ({ id: agentId, agentId, success: true, durationMs: 100 });

/** `begin` makes the database unavailable, and returns the function that ends that. */
async function expectToRideOut({ api, url }, storeEnv, begin) {
  const writes = [
    ["/traces", run("http")],
    ["/v1/traces", otlpRequest([span(1, 0, { "ratchet.agent_id": "otlp" }, { at: Date.now() })])],
    ["/import", { ...run("import"), startedAt: new Date().toISOString() }],
  ];
  await api.post("/traces", run("before"));

  const end = await begin();
  for (const [route, body] of writes) {
    const { status, headers } = await api.call("POST", route, body);
    expect([route, status, headers.get("retry-after")]).toEqual([route, 503, "1"]);
  }
  const deliver = await holdRuns(url);
  await end();

  for (const [route, body] of writes) await api.post(route, body);
  await deliver();
  await expect
    .poll(async () =>
      (await select(storeEnv, "select agent_id from traces order by 1")).map((row) => row.agent_id),
    )
    .toEqual(["before", "http", "import", "otlp", "python", "typescript"]);
  await expectConsistent(storeEnv);
}

test("a full disk gives 503, and then recovery", { tag: "@sqlite" }, async ({ launch, storeEnv }) => {
  test.skip(
    spawnSync("prlimit", ["--version"]).status !== 0,
    "It takes Linux's prlimit to stop files growing.",
  );
  const server = await launch();
  const limitFiles = (bytes) => execFileSync("prlimit", [`--pid=${server.pid}`, `--fsize=${bytes}:`]);
  await expectToRideOut(server, storeEnv, () => {
    limitFiles(0);
    return () => limitFiles("unlimited");
  });
});

test("a locked file gives 503, and then recovery", { tag: "@sqlite" }, async ({ launch, storeEnv }) => {
  const server = await launch();
  await expectToRideOut(server, storeEnv, async () => {
    const other = new Sqlite(`${storeEnv.RATCHET_DATA_DIR}/ratchet.db`).exec("begin immediate");
    expect((await server.api.get("/agents/before/metrics")).runs).toBe(1);
    return () => other.close();
  });
});

test(
  "a restart of PostgreSQL gives 503, and then recovery",
  { tag: "@postgres" },
  async ({ launch, storeEnv }) => {
    const postgres = await startPostgres({ fsync: true });
    const env = { ...storeEnv, RATCHET_DATABASE_URL: postgres.url };
    try {
      await expectToRideOut(await launch({ env }), env, async () => {
        await postgres.stop("SIGQUIT");
        return postgres.start;
      });
    } finally {
      await postgres.remove();
    }
  },
);
