import { startModel } from "../../test/model";
import { runCli } from "../support/cli";
import { test as base, expect } from "../support/fixtures";
import { ADMIN_KEY, client } from "../support/server";

const test = base.extend({
  run: ({ server }, provide) => provide((...args) => runCli(args, { url: server.url, key: ADMIN_KEY })),
});

test("an operator proposes, approves a part, keeps and rolls back", async ({ api, agent, run }) => {
  await agent.register();
  await api.patch(`${agent.path}/settings`, { requireGate: true });
  const edits = JSON.stringify([{ path: "/prompt", find: "brief", replace: "exact" }]);
  const why = ["--title", "Be exact", "--rationale", "It is vague."];
  const proposed = await run(
    "patches",
    "propose",
    agent.id,
    ...why,
    "--edits",
    edits,
    "--set",
    '{"timeoutMs":5}',
  );
  const id = proposed.stdout.trim();

  const { stdout } = await run("patches", "show", id);
  for (const text of ["It is vague.", "- Be brief.\n  + Be exact.", "set.timeoutMs", "Gate\n  Not run."]) {
    expect(stdout).toContain(text);
  }
  expect(await run("patches", "approve", id)).toMatchObject({
    status: 1,
    stderr: expect.stringContaining("gate"),
  });
  const approved = await run(
    "patches",
    "approve",
    id,
    "--only",
    "edits.0",
    "--share",
    "0.2",
    "--prove",
    "--override",
    "Urgent",
  );
  expect(approved.stdout).toContain("version 2 is on trial for 20% of runs, until a gain is shown");
  expect((await api.get(`${agent.path}/config`)).candidate.config).toEqual({
    prompt: "Be exact.",
    timeoutMs: 1000,
  });

  await run("patches", "keep", id, "--reason", "It reads well");
  expect((await run("patches", "show", id)).stdout).toMatch(/Verdict\n.*It reads well/);
  const rolledBack = await run("rollback", agent.id, "--reason", "Complaints", "--to", "1", "--json");
  expect(JSON.parse(rolledBack.stdout)).toMatchObject({ fromVersion: 2, toVersion: 1, status: "decided" });
  expect((await run("patches", "--agent", agent.id)).stdout).toMatch(/VERDICT.*\n\S+ +reverted /);
  expect(await api.get(`/patches/${id}/status`)).toMatchObject({
    verdict: null,
    revertedAt: expect.any(String),
  });
});

test("a list is filtered, and a user's text carries no terminal escapes", async ({ api, agent, run }) => {
  await agent.register();
  const title = "Clear\u001b[2J\u009b2J\u202e\nStatus";
  const { id } = await api.post("/patches", {
    agentId: agent.id,
    title,
    rationale: title,
    set: { [title]: title },
  });
  await agent.propose();
  expect((await run("patches", "reject", id, "--reason", "Unreadable")).stdout).toContain("rejected");

  const filter = ["patches", "--agent", agent.id, "--status", "rejected"];
  const results = await Promise.all([
    run(...filter),
    run(...filter, "--json"),
    run("patches", "show", id),
    run("patches", "show", title),
  ]);
  for (const { stdout, stderr } of results) expect(stdout + stderr).toMatch(/^[^\u001b\u009b\u202e]+$/);
  expect(results[0].stdout.trim().split("\n")).toEqual([
    expect.stringMatching(/^ID/),
    expect.stringContaining(id),
  ]);
  expect(JSON.parse(results[1].stdout).items).toMatchObject([{ id, title }]);
});

test("a key is created, listed without its secret, and revoked", async ({ server, agent, run }) => {
  const limits = ["--agents", "a, b-*", "--expires", "2d"];
  const key = (await run("keys", "create", agent.id, "--role", "viewer", ...limits)).stdout.trim();
  const status = async () => (await client(server.url, key).call("GET", "/agents")).status;
  expect(await status()).toBe(200);
  const { stdout } = await run("keys");
  expect(stdout).not.toContain(key);
  expect(stdout).toMatch(/active +a,b-\* +\d{4}-/);
  await run(
    "keys",
    "revoke",
    stdout
      .split("\n")
      .find((line) => line.endsWith(agent.id))
      .split(" ")[0],
  );
  expect(await status()).toBe(401);
});

test("wrong use exits 2, and a refusal 1", async ({ agent, run }) => {
  await agent.register();
  const { id } = await agent.propose();
  const results = await Promise.all([
    run("patches", "aprove", id),
    run("patches", "approve", id, "--share", "50"),
    run("patches", "propose", agent.id, "--title", "A", "--rationale", "B"),
    run("rollback", agent.id),
    run("rollback", agent.id, "--reason", "There is no earlier version"),
    run("patches", "review", id),
  ]);
  expect(results.map(({ status }) => status)).toEqual([2, 2, 2, 2, 1, 1]);
  expect(results.map(({ stdout }) => stdout).join("")).toBe("");
});

test("waiting for a review ends with the model's refusal, and then with its verdict", async ({
  api,
  agent,
  run,
}) => {
  let answer = { http: { status: 401, body: { error: { message: "Wrong API key" } } } };
  const model = await startModel(() => answer);
  await api.put("/integrations/model", { provider: "openai-compatible", model: "m", baseUrl: model.baseUrl });
  try {
    await agent.register();
    const { id } = await agent.propose();
    expect(await run("patches", "review", id, "--wait", "60")).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/The review failed\..*Wrong API key/),
    });

    answer = {
      argument: "Fine.",
      verdict: "defer",
      reasoning: "It is sound.",
      alsoTouches: [],
      shouldStay: [],
    };
    const { status, stdout } = await run("patches", "review", id, "--wait", "60");
    expect([status, stdout]).toEqual([0, expect.stringContaining("It is sound.")]);
  } finally {
    await api.delete("/integrations/model");
    model.close();
  }
});
