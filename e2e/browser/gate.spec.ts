import { writeFileSync } from "node:fs";
import { runCli, startCli } from "../support/cli";
import { expect, test } from "../support/fixtures";
import { ROOT } from "../support/server";

/** An agent on the SDK, which answers refund questions only if its prompt mentions them. */
const agentSource = (id) => `
import { Ratchet } from ${JSON.stringify(`${ROOT}/sdk/typescript/dist/index.js`)};
const answer = new Ratchet().agent("${id}").wrap(({ config }, question) => {
  if (question.includes("refund")) return config.prompt.includes("refund") ? "Refunded." : "No idea.";
  return config.prompt.includes("Greet") ? "Hello." : "What?";
});
export default (input) => answer(input);
`;

test("a failed trace becomes a case; the gate blocks a bad patch and passes a good one, which is approved", async ({
  page,
  api,
  agent,
  agentKey,
  server,
  folder,
}) => {
  await agent.register({ prompt: "Greet people." });
  // Starting a process takes an uneven time on a busy machine, and speed is not what this tests.
  await api.patch(`${agent.path}/settings`, { requireGate: true, guard: { latencyMargin: 10 } });
  await api.put(`/suites/${agent.id}`, { cases: [{ id: "greeting", input: "Hi", hint: "Hello" }] });
  await api.post(
    "/traces",
    agent.trace({ id: agent.id, success: false, input: "I want a refund", output: "No idea." }),
  );

  await page.goto(`/traces/${agent.id}`);
  await page.getByRole("button", { name: "Make an eval case" }).click();
  await page.getByRole("link", { name: "open the suite" }).click();
  await page.getByRole("button", { name: "Edit" }).click();
  await page.getByLabel("Hint").fill("Refunded");
  await page.getByRole("button", { name: "Save case" }).click();
  await expect(page.getByText("Hint: Refunded")).toBeVisible();

  writeFileSync(`${folder}/agent.mjs`, agentSource(agent.id));
  const { key } = await api.post("/keys", { name: "ci", role: "eval" });
  const [gate, connection] = [
    ["eval", "gate", "--module", "agent.mjs", "--grader", "contains"],
    { url: server.url, key, cwd: folder },
  ];
  const bad = await agent.propose({ prompt: "Handle refunds only." });
  expect(await runCli([...gate, "--patch", bad.id], { ...connection, key: agentKey })).toMatchObject({
    status: 1,
    stderr: expect.stringContaining("agent role cannot"),
  });
  expect(await runCli([...gate, "--patch", bad.id], connection)).toMatchObject({
    status: 1,
    stdout: expect.stringContaining("breaks 1 case: greeting"),
  });
  expect((await api.call("POST", `/patches/${bad.id}/approve`)).status).toBe(409);

  await page.goto(`/patches/${bad.id}`);
  await expect(page.getByRole("button", { name: "Override and approve" })).toBeVisible();
  await page.getByRole("link", { name: "Compare cases" }).click();
  await expect(page.getByRole("row", { name: /greeting/ })).toContainText("Broken");
  await expect(page.getByRole("group", { name: "Output" })).toHaveText(["Hello.", "What?"]);

  const watcher = startCli([...gate, "--watch", "--agent", agent.id], connection);
  const good = await agent.propose({ prompt: "Greet people, and handle refunds." });
  await page.goto(`/patches/${good.id}`);
  await expect(page.getByText(`Passed "${agent.id}".`)).toBeVisible({ timeout: 40_000 });
  watcher.stop();
  await page.getByRole("button", { name: "Approve", exact: true }).click();
  await expect(page.getByText("On trial.", { exact: true })).toBeVisible();
  expect((await api.get(`${agent.path}/metrics`)).runs).toBe(1);
});
