import { expect, test, times } from "../support/fixtures";

test("a finding leads from the ranked list to its trace, to feedback, and to an incident", async ({
  page,
  api,
  agent,
}) => {
  await api.put(`${agent.path}/tools`, {
    tools: [{ name: "find", input_schema: { type: "object", required: ["id"] } }],
  });
  await api.post(
    "/traces",
    times(4, agent.trace({ steps: [{ kind: "tool", name: "find", input: { name: "x" }, output: "ok" }] })),
  );

  await page.goto(agent.path);
  const problem = page.locator("details", { hasText: "4 runs · 100%" });
  await problem.locator("summary").click();
  await problem.getByRole("button", { name: "Open an incident" }).click();
  await page.getByRole("button", { name: "Open incident" }).click();
  await expect(page.getByRole("link", { name: "Look" })).toBeVisible();

  await problem.getByRole("link", { name: "Example 1" }).click();
  await expect(page.getByText("missing_required_param")).toBeVisible();
  await page.getByRole("button", { name: "Give feedback" }).click();
  await page.getByLabel("Outcome").selectOption("failed");
  await page.getByLabel("Corrections").fill("Pass the id\nSay sorry");
  await page.getByRole("button", { name: "Save feedback" }).click();
  await expect(page.getByText("Correction: Say sorry")).toBeVisible();
  expect((await api.get(`${agent.path}/metrics`)).successRate).toBe(0.75);

  await page.goto(`/incidents?agentId=${agent.id}`);
  await page.getByRole("table").getByRole("link", { name: /find/ }).click();
  await page.getByRole("button", { name: "Close", exact: true }).click();
  await page.getByLabel("Root cause").fill("The schema changed");
  await page.getByRole("button", { name: "Close incident" }).click();
  await expect(page.getByRole("button", { name: "Set the root cause" })).toBeVisible();
  await expect(page.getByRole("table", { name: "Traces" }).locator("tbody tr")).toHaveCount(4);
});
