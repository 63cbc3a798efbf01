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
