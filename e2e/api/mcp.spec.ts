import { execFileSync } from "node:child_process";
import path from "node:path";
import { Client } from "@modelcontextprotocol/sdk/client/index.js";
import { StdioClientTransport } from "@modelcontextprotocol/sdk/client/stdio.js";
import { startGithub } from "../../test/github";
import { runCli } from "../support/cli";
import { test as base, expect, times } from "../support/fixtures";
import { ADMIN_KEY, CLEAN_ENV, CLI, ROOT } from "../support/server";

const PROPOSAL = {
  title: "Ask for the order number",
  rationale: "It guessed one.",
  rootCause: "Nothing says to ask.",
  changeKind: "missing_guidance",
  risk: "low",
  occurrences: 1,
};

const PYTHON_TOOLS = `
import json, sys
from agent_ratchet import PROPOSAL_GUIDANCE, Ratchet
tools = Ratchet().proposal_tools("a", where_to_read=sys.argv[1])
listed = [{"name": t.name, "description": t.description, "inputSchema": t.input_schema} for t in tools]
print(json.dumps({"guidance": PROPOSAL_GUIDANCE, "tools": listed}))`;

const test = base.extend({
  connect: async ({}, provide) => {
    const client = new Client({ name: "test", version: "1" });
    async function call(name, input) {
      const { content, isError } = await client.callTool({ name, arguments: input });
      return { text: content[0].text, isError };
    }
    await provide(async (url, key, agentId) => {
      const env = { ...CLEAN_ENV, RATCHET_URL: url, RATCHET_KEY: key };
      const args = [CLI, "mcp", "--agent", agentId];
      await client.connect(new StdioClientTransport({ command: process.execPath, args, env }));
      return {
        client,
        call,
        write: (change) => call("write_improvement_proposal", { ...PROPOSAL, ...change }),
        apply: (patchId) => call("apply_proposal", { patchId, userConfirmedInThisMessage: true }),
      };
    });
    await client.close();
  },

  github: async ({}, provide) => {
    const github = await startGithub({ files: { "SKILL.md": "# Refunds\r\nGuess the order.\r\n" } });
    await provide(github);
    github.close();
  },
});

test("an MCP client proposes a file edit, an operator approves, and a draft pull request opens", async ({
  launch,
  github,
  connect,
}) => {
  const { url, api } = await launch();
  await api.put("/agents/support/config", { config: { retries: 1 } });
  await api.put("/integrations/github", { baseUrl: github.url, token: github.token });
  await api.patch("/agents/support/settings", { repository: { name: github.repository } });
  const { key } = await api.post("/keys", { name: "mcp", role: "agent" });
  const { write, apply } = await connect(url, key, "support");

  const edit = { path: "SKILL.md", find: "Guess", replace: "Ask for" };
  expect((await write({ files: [{ ...edit, find: "Invent" }] })).text).toContain("does not occur");
  const added = { path: "returns/SKILL.md", find: "", replace: "# Returns\n" };
  const proposed = await write({ files: [edit, added] });
  const [{ id, proposer }] = (await api.get("/patches")).items;
  expect(proposer).toBe("agent");
  expect(proposed.text).toContain("one occurrence");
  expect((await apply(id)).text).toContain(`/patches/${id}`);
  expect(github.pulls).toEqual([]);

  const operate = (...args) => runCli(["patches", ...args], { url, key: ADMIN_KEY });
  expect((await operate("approve", id)).stdout).toContain("delivering");
  await expect.poll(async () => (await api.get(`/patches/${id}`)).status).toBe("delivered");
  expect(github.pulls).toMatchObject([{ draft: true }]);
  expect(github.fileAt(github.pulls[0].head.ref, "SKILL.md")).toBe("# Refunds\r\nAsk for the order.\r\n");
  expect(github.fileAt(github.pulls[0].head.ref, added.path)).toBe(added.replace);
  expect((await apply(id)).text).toContain(github.pulls[0].html_url);
  expect((await operate("show", id)).stdout).toContain("SKILL.md\n  - Guess\n  + Ask for");
  expect((await operate("issue", id, "--wait", "20")).stdout).toBe(`${github.issues[0].html_url}\n`);
});

test("an agent reads its health, findings and config", async ({ server, api, agent, agentKey, connect }) => {
  await agent.register();
  await api.post(
    "/traces",
    times(12, () => agent.trace({ success: false, error: "Request timed out" })),
  );
  const { call } = await connect(server.url, agentKey, agent.id);
  const read = async (name) => JSON.parse((await call(name)).text);
  expect(await read("get_health")).toMatchObject({ runs: 12, successRate: 0 });
  await expect
    .poll(async () => (await read("get_findings")).findings)
    .toContainEqual(expect.objectContaining({ runs: 12 }));
  expect((await read("get_config")).stable.config.prompt).toBe("Be brief.");
});

test("the tools approve nothing, even with an operator key", async ({ server, api, agent, connect }) => {
  await agent.register();
  const { write, apply } = await connect(server.url, ADMIN_KEY, agent.id);
  const edit = { path: "/prompt", find: "brief", replace: "exact" };
  expect(await write({ edits: [{ ...edit, path: "/system" }] })).toEqual({
    isError: true,
    text: expect.stringContaining("The config has text at: /prompt"),
  });
  await write({ edits: [edit] });
  const [{ id }] = await agent.patches();
  expect((await apply(id)).text).toContain("link for approval");
  expect(await agent.patches()).toMatchObject([{ status: "proposed" }]);

  await api.post(`/patches/${id}/approve`, { share: 0.25 });
  expect((await apply(id)).text).toContain("Version 2 is on trial for 25%");
  await api.post(`${agent.path}/rollback`, { reason: "Too terse" });
  expect((await apply(id)).isError).toBe(true);
});

test("the Python SDK offers the same tools and guidance", async ({ server, agentKey, connect }) => {
  const { client } = await connect(server.url, agentKey, "a");
  const { tools } = await client.listTools();
  const [whereToRead] = /Read the current text first[^.]*\./.exec(tools[0].description);
  const printed = execFileSync(path.join(ROOT, ".venv/bin/python"), ["-c", PYTHON_TOOLS, whereToRead], {
    env: { ...CLEAN_ENV, RATCHET_URL: server.url, PYTHONPATH: path.join(ROOT, "sdk/python/src") },
  });
  expect(JSON.parse(printed)).toEqual({
    guidance: client.getInstructions(),
    tools: tools
      .filter(({ annotations }) => !annotations.readOnlyHint)
      .map(({ annotations, ...tool }) => tool),
  });
});

test("the admin key does not stand in for an agent's", async ({ server }) => {
  const options = { url: server.url, key: "", env: { RATCHET_ADMIN_KEY: ADMIN_KEY } };
  expect(await runCli(["mcp", "--agent", "a"], options)).toMatchObject({ status: 2, stdout: "" });
});
