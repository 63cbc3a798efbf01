import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { cpSync, existsSync } from "node:fs";
import path from "node:path";
import { promisify } from "node:util";
import { expect, test as base } from "../support/fixtures";
import { CLEAN_ENV, ROOT } from "../support/server";

const PYTHON = path.join(ROOT, ".venv/bin/python");
const exec = promisify(execFile);

const test = base.extend({
  env: ({ server, agentKey }, provide) =>
    provide({
      ...CLEAN_ENV,
      RATCHET_URL: server.url,
      RATCHET_KEY: agentKey,
      PYTHONPATH: path.join(ROOT, "sdk/python/src"),
      LANGSMITH_TRACING: "false",
      LANGSMITH_TRACING_V2: "false",
      LANGCHAIN_TRACING_V2: "false",
    }),

  example: ({ env, folder }, provide) =>
    provide(async (name) => {
      const command = name.endsWith(".py") ? PYTHON : process.execPath;
      const { stdout, stderr } = await exec(command, [path.join(ROOT, "examples", name)], {
        env,
        cwd: folder,
      });
      expect(stderr).not.toContain("ratchet:");
      return stdout;
    }),
});

async function tracesOf(api, agentId) {
  const { items } = await api.get(`/traces?agentId=${agentId}`);
  return Promise.all(items.map(({ id }) => api.get(`/traces/${id}`)));
}

for (const language of ["js", "py"]) {
  test(`plain-function.${language} records a success and a failure`, async ({ api, example }) => {
    expect(await example(`plain-function.${language}`)).toBe("Your order is shipped.\nFailed: No order B2\n");
    const traces = await tracesOf(api, `orders-${language}`);
    expect(traces.sort((a, b) => a.input.localeCompare(b.input))).toMatchObject([
      { success: true, configVersion: 1, steps: [{ kind: "tool", name: "find_order", output: "shipped" }] },
      { success: false, error: expect.stringContaining("No order B2") },
    ]);
  });
}

test("langgraph-agent.js gives the model the server's prompt", async ({ api, example }) => {
  await api.put("/agents/langgraph-js/config", { config: { prompt: "Be exact." } });
  expect(await example("langgraph-agent.js")).toBe("Refunds take five days.\n");
  const [trace] = await tracesOf(api, "langgraph-js");
  expect(trace).toMatchObject({
    success: true,
    steps: [{ kind: "llm", output: "Refunds take five days." }],
  });
  expect(trace.steps[0].input[0].content).toBe("Be exact.");
});

test("skill-adapter.py gets an approved edit into its file", async ({ api, example }) => {
  expect(await example("skill-adapter.py")).toBe("Version 1: Hello, customer 7.\n");
  const patch = await api.post("/patches", {
    agentId: "greeter",
    title: "Greet warmly",
    rationale: "The greeting is curt.",
    edits: [{ path: "/skill", find: "Hello", replace: "Welcome" }],
  });
  await api.post(`/patches/${patch.id}/approve`, { share: 1 });
  expect(await example("skill-adapter.py")).toBe("Version 2: Welcome, customer 7.\n");
});

const LIVE_TRAFFIC = `
import sys, time
from agent_ratchet import Ratchet

agent = Ratchet(poll_interval=0.1).agent(sys.argv[1], config={"prompt": "Be brief."})
for _ in range(3000):
    with agent.run() as run:
        if run.config["prompt"] != "Be brief.":
            run.fail("The reply was too long")
    time.sleep(0.02)
`;

test("a Python agent tries a bad patch, and confirms its rollback", async ({ api, agent, env }) => {
  const child = spawn(PYTHON, ["-c", LIVE_TRAFFIC, agent.id], { env, stdio: "inherit" });
  const exited = once(child, "exit");
  try {
    await expect.poll(async () => (await api.call("GET", `${agent.path}/config`)).status).toBe(200);
    const { id } = await agent.propose();
    await api.post(`/patches/${id}/approve`, { share: 0.5 });
    await expect
      .poll(async () => (await api.get(agent.path)).lastRollback, { timeout: 45_000 })
      .toMatchObject({ status: "confirmed" });
    const { status, rollout } = await api.get(`/patches/${id}`);
    expect(status).toBe("rolled_back");
    expect(Math.min(rollout.candidateRuns, rollout.controlRuns)).toBeGreaterThan(0);
  } finally {
    child.kill();
    await exited;
  }
});

test("the Python SDK installs by path and works with no other package", async ({
  api,
  agent,
  env,
  folder,
}) => {
  // From a copy, since pip leaves its build files beside the source.
  cpSync(path.join(ROOT, "sdk/python"), `${folder}/source`, { recursive: true });
  const pip = ["-m", "pip", "install", "--disable-pip-version-check", "--target", "site", "./source"];
  await exec(PYTHON, pip, { cwd: folder });
  expect(existsSync(`${folder}/site/agent_ratchet/py.typed`)).toBe(true);

  const program = `from agent_ratchet import Ratchet; Ratchet().track("${agent.id}", "add", lambda: 1 + 1)`;
  await exec(PYTHON, ["-S", "-c", program], { cwd: folder, env: { ...env, PYTHONPATH: "site" } });
  expect(await tracesOf(api, agent.id)).toMatchObject([{ task: "add", success: true, output: 2 }]);
});
