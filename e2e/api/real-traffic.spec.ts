import { spawn } from "node:child_process";
import { once } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { expect, keepCalling, test } from "../support/fixtures";
import { CLEAN_ENV, ROOT } from "../support/server";

const IN_FLIGHT = 60;
const VERDICT = { timeout: 60_000 };

/** A provider that leaves one call in five hanging. */
async function callProvider({ timeoutMs, retryLimit }) {
  for (let attempt = 0; attempt <= retryLimit; attempt++) {
    if (Math.random() >= 0.2) return sleep(60 + 80 * Math.random(), "An answer");
    await sleep(timeoutMs);
  }
  throw new Error(`Request timed out after ${timeoutMs} ms`);
}

test("with 60 runs in flight, the strategy's remedy for timeouts is kept as better", async ({
  api,
  agent,
  ratchet,
}) => {
  const config = { timeoutMs: 300, retryLimit: 0 };
  await agent.register(config);
  await api.patch(`${agent.path}/settings`, { approval: "auto" });
  const run = ratchet.agent(agent.id, { config }).wrapSafe((run) => callProvider(run.config));
  const stop = keepCalling(run, IN_FLIGHT);
  await expect
    .poll(agent.patches, VERDICT)
    .toMatchObject([
      { proposer: "hexagram", set: { retryLimit: 1 }, status: "kept", rollout: { verdict: "better" } },
    ])
    .finally(stop);
});

test("with 60 runs in flight and failures that come at once, a patch that changes nothing is kept", async ({
  api,
  agent,
  ratchet,
}) => {
  await agent.register();
  await api.patch(`${agent.path}/settings`, { hexagram: { propose: false } });
  // Each arm fails exactly one run in ten, so that chance has no part in this.
  const counts = {};
  const run = ratchet.agent(agent.id).wrapSafe(async ({ version }) => {
    const count = (counts[version] = (counts[version] ?? 0) + 1);
    if (count % 10 === 0) throw new Error("HTTP 429");
    return sleep(300 + 25 * (count % 9), "An answer");
  });
  const stop = keepCalling(run, IN_FLIGHT);
  await expect.poll(async () => (await api.get(`${agent.path}/metrics`)).runs).toBeGreaterThan(100);
  await api.post(`/patches/${(await agent.propose()).id}/approve`);
  await expect
    .poll(agent.patches, VERDICT)
    .toMatchObject([{ status: "kept", rollout: { verdict: "no_worse" } }])
    .finally(stop);
});

test("a Python agent whose candidate runs hang is rolled back, though it is killed before any ends", async ({
  api,
  agent,
  server,
  agentKey,
}) => {
  await agent.register();
  await api.post(`/patches/${(await agent.propose({ hangs: true })).id}/approve`);
  const program = `
import threading, time
from agent_ratchet import Ratchet, current_run
agent = Ratchet().agent("${agent.id}")
work = agent.wrap(lambda: time.sleep(600 if current_run().config.get("hangs") else 0.02))
for _ in range(120):
    threading.Thread(target=work, daemon=True).start()
    time.sleep(0.005)
time.sleep(1.5)
print("started", flush=True)
time.sleep(600)`;
  const env = {
    ...CLEAN_ENV,
    PYTHONPATH: `${ROOT}/sdk/python/src`,
    RATCHET_URL: server.url,
    RATCHET_KEY: agentKey,
  };
  const child = spawn("python3", ["-c", program], { env, stdio: ["ignore", "pipe", "inherit"] });
  await once(child.stdout, "data");
  child.kill("SIGKILL");
  await expect.poll(agent.patches).toMatchObject([
    {
      status: "rolled_back",
      rollout: { verdict: "worse", reason: expect.stringContaining("never reported") },
    },
  ]);
});
