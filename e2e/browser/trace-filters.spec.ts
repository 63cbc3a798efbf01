import { expect, test } from "../support/fixtures";

test.use({ timezoneId: "Asia/Tokyo" });

test("traces are filtered by time, version, score and finding, and show their cost", async ({
  page,
  api,
  agent,
}) => {
  const startedAt = new Date(Date.now() - 3 * 3_600_000).toISOString();
  const steps = [{ kind: "tool", name: "find", input: { id: 1 }, error: "No such order" }];
  await api.post("/traces", [
    agent.trace({ task: "Earlier", startedAt, configVersion: 1, steps }),
    agent.trace({ id: agent.id, task: "Later", configVersion: 2, usage: { costUsd: 1.5 } }),
  ]);
  await api.put(`/traces/${agent.id}/outcome`, { success: false });
  const rows = page.getByRole("table", { name: "Traces" }).locator("tbody tr");
  const inTokyo = new Date(Date.now() + 8 * 3_600_000).toISOString().slice(0, 16);

  for (const [fields, found] of [
    [{ Version: "1" }, /Earlier/],
    [{ "Score name": "outcome", "Score at most": "0" }, /Later.*\$1\.50/],
    [{ Before: inTokyo }, /Earlier/],
    [{ From: inTokyo }, /Later/],
  ]) {
    await page.goto(`/traces?agentId=${agent.id}`);
    await page.getByText("More filters").click();
    for (const [label, value] of Object.entries(fields))
      await page.getByLabel(label, { exact: true }).fill(value);
    await page.keyboard.press("Enter");
    await expect(rows).toHaveText([found]);
  }
  await expect(page.getByLabel("From", { exact: true })).toHaveValue(inTokyo);

  await page.goto(`/traces?agentId=${agent.id}&scoreAtMost=0`);
  await expect(page.getByText("Give the name of a score")).toBeVisible();
  await page.getByLabel("Finding").selectOption("error_result");
  await expect(rows).toHaveText([/Earlier/]);
  await page.goto(`/traces?agentId=${agent.id}`);
  await page.getByLabel("Time", { exact: true }).selectOption("1h");
  await expect(rows).toHaveText([/Later/]);
  await expect(page.getByRole("link", { name: "Export CSV" })).toHaveAttribute("href", /from=/);
});
