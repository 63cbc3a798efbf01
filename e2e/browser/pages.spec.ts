import { expect, test, times } from "../support/fixtures";

test("traces are filtered, searched, paged and opened", async ({ page, api, agent }) => {
  const steps = [{ kind: "tool", name: "find_order", output: "no such order" }];
  await api.post("/traces", [
    agent.trace({ task: "The odd one", success: false, error: "HTTP 503", steps }),
    ...times(55, (index) => agent.trace({ task: `Task ${index}` })),
  ]);
  const rows = page.locator("tbody tr");

  await page.goto("/traces");
  await page.getByLabel("Agent", { exact: true }).selectOption(agent.id);
  await expect(page).toHaveURL(/agentId=/);
  await page.getByRole("link", { name: "Older" }).click();
  await expect(rows).toHaveCount(6);
  await page.getByRole("searchbox").fill("task 5");
  await page.keyboard.press("Enter");
  await expect(rows).toContainText(["Task 54", "Task 53", "Task 52", "Task 51", "Task 50", "Task 5"]);
  await page.getByRole("searchbox").fill("");
  await page.getByLabel("Outcome").selectOption("Failed");
  await page.getByRole("link", { name: "The odd one" }).click();
  await expect(page.getByText("no such order")).toBeVisible();
});

test("a point of the timeline opens its traces, by keyboard", async ({ page, api, agent }) => {
  const at = (minute) => `2026-01-05T10:${minute}:00Z`;
  await api.post("/traces", [
    agent.trace({ task: "First", startedAt: at("00") }),
    agent.trace({ task: "Later", startedAt: at("20") }),
  ]);
  await page.goto(`${agent.path}?from=${at("00")}&to=${at("30")}`);
  await expect(page.getByLabel("From")).toBeVisible();
  const timeline = page.getByRole("application");
  await timeline.press("End");
  await expect(timeline).toContainText("No runs.");
  await timeline.press("Home");
  await expect(timeline).toContainText("1 of 1");
  await timeline.press("Enter");
  await expect(page.getByRole("table", { name: "Traces" }).locator("tbody tr")).toHaveText([/First/]);
});

test("any text can be an agent's id, and markup stays text", async ({ page, api }) => {
  const id = `team/a b%20?#<b>é😀`;
  const task = `<img src=x onerror="throw new Error('ran')">`;
  await api.put(`/agents/${encodeURIComponent(id)}/config`, { config: { prompt: task } });
  await api.post("/traces", { id, agentId: id, task, success: true, durationMs: 1 });
  expect((await api.get(`/agents/${encodeURIComponent(id)}/metrics`)).runs).toBe(1);

  await page.goto(`/traces?q=onerror`);
  await page.getByRole("link", { name: task }).click();
  await expect(page.getByRole("heading", { level: 1 })).toHaveText(task);
  await page.getByRole("link", { name: id }).click();
  await expect(page.getByRole("heading", { level: 1 })).toHaveText(id);
  await page.getByRole("link", { name: "Versions" }).click();
  await expect(page.getByRole("group", { name: "Config of version 1" })).toContainText("<img");

  await page.goto(`/?${new URLSearchParams({ q: task, page: "9" })}`);
  await expect(page.getByText("No agent matches")).toBeVisible();
  await page.getByRole("searchbox").fill("%20?#<B>");
  await page.keyboard.press("Enter");
  await expect(page.getByRole("table", { name: "Agents" }).getByRole("link")).toHaveText([id]);
  await expect(page).not.toHaveURL(/page=/);
});

test("settings are saved, and a faulty one is named", async ({ page, api, agent }) => {
  await agent.register();
  await page.goto(`${agent.path}/settings`);
  const form = page.getByRole("form", { name: "When to act" });
  const summary = page.locator("summary", { hasText: "When to act" });
  await expect(page.getByLabel("Approval of patches")).toBeEnabled();
  await expect(form).toBeHidden();
  await expect(page.getByText(/^\d+ changed$/)).toHaveCount(0);
  await summary.click();
  await form.getByLabel("Failures that trigger").fill("0");
  // It is folded again while the answer is on its way.
  await page.route("**/api/v1/**/settings", (route) => summary.click().then(() => route.continue()), {
    times: 1,
  });
  await form.getByRole("button", { name: "Save" }).click();
  await expect(form.getByRole("alert")).toContainText("failureThreshold");
  await form.getByLabel("Failures that trigger").fill("7");
  await form.getByRole("button", { name: "Save" }).click();
  await expect(page.getByText("Profile: manual.")).toBeVisible();
  expect((await api.get(agent.path)).profile.failureThreshold).toBe(7);
  await expect(summary).toContainText("1 changed");

  await page.getByRole("link", { name: "Latency", exact: true }).click();
  await page.getByRole("link", { name: "its settings" }).click();
  await expect(page.getByRole("form", { name: "Latency budget" })).toBeInViewport();
});

test("a viewer signs in with a new key, is offered no action, and signs out", async ({ page, agent }) => {
  await agent.register();
  const { id } = await agent.propose();
  await page.goto("/settings/keys");
  await page.getByLabel("Name").fill("on call");
  await page.getByLabel("Role").selectOption("viewer");
  await page.getByRole("button", { name: "Create key" }).click();
  const key = await page.getByRole("group", { name: "New key" }).locator("pre").textContent();
  await page.getByRole("button", { name: "Sign out" }).click();
  await expect(page).toHaveURL(/sign-in/);

  await page.goto(`/patches/${id}`);
  await page.getByLabel("Key").fill("wrong");
  await page.getByRole("button", { name: "Sign in" }).click();
  await expect(page.getByText("That key is not valid")).toBeVisible();
  await page.getByLabel("Key").fill(key);
  await page.keyboard.press("Enter");
  await expect(page.getByRole("heading", { name: "Say more" })).toBeVisible();
  await expect(page.getByRole("button", { name: "Approve" })).toHaveCount(0);
});
