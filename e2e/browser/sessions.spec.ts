import { expect, test } from "../support/fixtures";

test("a session reads as one conversation, and its traces link back to it", async ({ page, api, agent }) => {
  const history = [
    { role: "user", content: "Cancel my order" },
    { role: "assistant", content: "Are you sure?" },
    { role: "user", content: "Yes" },
  ];
  const turn = { sessionId: `talk/${agent.id}?`, configVersion: 1, usage: { costUsd: 0.25 } };
  await api.post("/traces", [
    agent.trace({ ...turn, input: history.slice(0, 1), output: "Are you sure?" }),
    agent.trace({ ...turn, id: agent.id, input: history, output: "Cancelled." }),
  ]);
  await api.put(`/traces/${agent.id}/outcome`, { success: false, source: "a test", reason: "Wrong order." });

  await page.goto("/");
  await page.getByRole("link", { name: "Sessions" }).click();
  await page.getByRole("combobox", { name: "Agent" }).selectOption(agent.id);
  await expect(page).toHaveURL(/agentId=/);
  await expect(page.getByRole("table", { name: "Sessions" }).locator("tbody tr")).toHaveText([/v1.*\$0\.5/]);
  await page.getByRole("link", { name: "Cancel my order" }).click();
  const messages = page.getByRole("list", { name: "Conversation" }).getByRole("listitem");
  await expect(messages).toHaveText([
    "UserCancel my order",
    "AssistantAre you sure?",
    "UserYes",
    "AssistantCancelled.",
  ]);
  await expect(page.getByRole("list", { name: "Scores" })).toContainText("Wrong order.");
  await page.getByRole("link", { name: "Trace", exact: true }).last().click();
  await page.getByRole("link", { name: "Read its session" }).click();
  await expect(messages).toHaveCount(4);
});

test("a trace, a session, a user and an agent are each deleted after a question", async ({
  page,
  api,
  agent,
}) => {
  const [one, userId] = [`${agent.id}/1`, `${agent.id}@example.com`];
  await api.post("/traces", [
    agent.trace({ id: one }),
    agent.trace({ sessionId: "talk" }),
    agent.trace({ id: agent.id, userId }),
    agent.trace(),
  ]);
  const left = async () => (await api.get(`/traces?agentId=${agent.id}`)).items.length;
  async function confirm(label, answer, url) {
    const before = await left();
    await page.getByRole("button", { name: label, exact: true }).click();
    await expect(page.getByRole("dialog")).toContainText("cannot be undone");
    expect(await left()).toBe(before);
    await page.getByRole("dialog").getByRole("button", { name: answer }).click();
    await expect(page).toHaveURL(url);
    expect(await left()).toBe(before - 1);
  }

  await page.goto(`/traces/${encodeURIComponent(one)}`);
  await confirm("Delete", "Delete trace", /\/traces\?/);
  await page.goto(`/sessions/talk?agentId=${agent.id}`);
  await confirm("Delete", "Delete session", /\/sessions\?/);
  await page.goto(`/traces/${agent.id}`);
  await page.getByRole("link", { name: "Runs of its user" }).click();
  await confirm("Erase a user", "Erase runs", /\/events/);
  await expect(page.getByRole("list", { name: "Events" })).toContainText("Erased 1 run of a user.");
  await page.goto(`${agent.path}/settings`);
  await confirm("Delete this agent", "Delete agent", /:\d+\/$/);
  await expect(page.getByRole("link", { name: agent.id })).toHaveCount(0);
});
