import { expect, test, times } from "../support/fixtures";

test("a long trace draws few rows, and shows a step's conversation, its cost and its session", async ({
  page,
  api,
  agent,
}) => {
  const model = `model-${agent.id}`;
  const call = { function: { name: "find_order", arguments: '{"id":7}' } };
  const steps = times(2000, (index) => ({
    kind: "llm",
    name: `call ${index}`,
    model,
    durationMs: 5,
    usage: { inputTokens: 1000, outputTokens: 0, cacheReadTokens: 500 },
    input: [
      { role: "user", content: `Question ${index}` },
      { role: "assistant", content: null, tool_calls: [call] },
    ],
  }));
  await api.post("/traces", [
    agent.trace({ id: agent.id, sessionId: agent.id, steps }),
    agent.trace({ sessionId: agent.id, task: "The next turn" }),
  ]);
  await api.put(`/traces/${agent.id}/outcome`, {
    success: false,
    source: "the judge",
    reason: "Wrong order.",
  });

  await page.goto(`/traces/${agent.id}?step=0`);
  const rows = page.getByRole("list", { name: "Steps" }).getByRole("listitem");
  await rows.getByText("call 3", { exact: true }).click();
  await expect(
    page.getByRole("list", { name: "Step input, as a conversation" }).getByRole("listitem"),
  ).toHaveText(["UserQuestion 3", 'Assistantfind_order({"id":7})']);
  expect(await rows.count()).toBeLessThan(50);
  await expect(page.getByText("cost unknown")).toBeVisible();
  await expect(page.getByText("Marked as failed by the judge.")).toBeVisible();
  await expect(page.getByRole("link", { name: "The next turn" })).toBeVisible();

  await expect(page.getByText("1,000,000 read from cache")).toBeVisible();

  await page.goto("/settings/prices");
  const inUse = page.getByRole("table", { name: "Models in use" }).getByRole("row", { name: model });
  await expect(inUse).toContainText("No price");
  await page.getByLabel("Model", { exact: true }).fill(model);
  await page.getByLabel("Input ($").fill("2");
  await page.getByLabel("Output ($").fill("8");
  await page.getByLabel("Cache read ($").fill("0.5");
  await page.getByRole("button", { name: "Set price" }).click();
  await expect(page.getByRole("table", { name: "Prices" })).toContainText(model);
  await expect(inUse).toContainText("Your price");
  await page.goto(`/traces/${agent.id}`);
  await expect(page.getByText("$2.50")).toBeVisible();
  await expect(rows.getByText("call 1999", { exact: true })).toBeVisible();

  await page.goto("/settings/privacy");
  await page.getByLabel("Email addresses").check();
  await page.getByLabel("Text", { exact: true }).fill("Write to mia@example.com");
  await page.getByRole("button", { name: "Try" }).click();
  await expect(page.getByText(/^Write to redacted_email_[a-z]+$/)).toBeVisible();
});
