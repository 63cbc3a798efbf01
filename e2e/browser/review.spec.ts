import { expect, test, times } from "../support/fixtures";

const conversation = (page) => page.getByRole("list", { name: "Conversation" });
const question = (page) => conversation(page).getByText(/^Question \d+$/);

test("an operator labels by key, keeps a note through a refresh and a reload, and changes a label", async ({
  page,
  api,
  agent,
}) => {
  const output = "**Sent.** <img src=x onerror=alert(1)> ![map](http://127.0.0.1/map.png)";
  await api.post(
    "/traces",
    times(3, (index) => agent.trace({ input: `Question ${index}`, output })),
  );
  const labelled = async (bound) =>
    (await api.get(`/traces?agentId=${agent.id}&score=review&${bound}`)).items.map(({ input }) => input);
  await page.goto(`${agent.path}/review`);
  const first = await question(page).innerText();
  await expect(conversation(page).locator("strong")).toHaveText("Sent.");
  await expect(conversation(page)).toContainText("<img src=x onerror=alert(1)> ![map]");

  await page.keyboard.press("n");
  await page.keyboard.type("half of a slip");
  await page.waitForResponse(/_rsc=/);
  await expect(page.getByLabel("Note")).toBeFocused();
  await page.reload();
  await expect(page.getByLabel("Note")).toHaveValue("half of a slip");
  await expect(question(page)).toHaveText(first);

  await page.keyboard.press("p");
  await expect(page.getByText("1 run labelled · last: pass")).toBeVisible();
  await expect(page.getByLabel("Note")).toHaveValue("");
  expect(await labelled("scoreAtLeast=1")).toEqual([first]);
  await page.keyboard.press("b");
  await expect(question(page)).toHaveText(first);
  const trace = await page.getByRole("link", { name: "Open the trace" }).getAttribute("href");
  await page.keyboard.press("f");
  await expect(page.getByText("1 run labelled · last: fail")).toBeVisible();
  expect(await labelled("scoreAtMost=0")).toEqual([first]);

  await page.getByRole("button", { name: "Skip" }).click();
  await page.getByRole("button", { name: "Pass" }).click();
  await expect(page.getByText("Reload to see the runs that you skipped.")).toBeVisible();
  await page.goto(trace);
  await expect(page.getByRole("list", { name: "Scores" }).getByRole("listitem")).toHaveText([
    /review0person.*half of a slip/,
    /review1person.*Replaced/,
  ]);
});

test("a rollout's review sends the browser nothing that tells the arm, and says when it has ended", async ({
  page,
  api,
  agent,
}) => {
  await agent.register();
  const { id } = await agent.propose();
  await api.post(`/patches/${id}/approve`, {});
  await api.post(
    "/traces",
    times(6, (index) =>
      agent.trace({
        id: `telltale-${agent.id}-${index}`,
        configVersion: 1 + (index % 2),
        context: { arm: "telltale" },
        input: [
          { role: "system", content: "telltale" },
          { role: "user", content: `Question ${index}` },
        ],
        steps: [{ kind: "llm", name: "telltale", model: "telltale-1", output: "I am telltale-1." }],
      }),
    ),
  );
  const bodies = [];
  // Read on the way, since the body of a request that the page abandons never arrives.
  await page.route(
    (url) => !url.pathname.startsWith("/_next/"),
    async (route) => {
      const response = await route.fetch();
      bodies.push(await response.text());
      await route.fulfill({ response });
    },
  );
  await page.goto(`/patches/${id}/review`);
  for (const count of ["1 run", "2 runs"]) {
    await page.getByRole("button", { name: "Pass" }).click();
    await expect(page.getByText(`${count} labelled`)).toBeVisible();
  }
  await page.unrouteAll({ behavior: "wait" });
  const received = bodies.join();
  expect(received).toContain("Question");
  expect(received).not.toMatch(/telltale|configVersion|durationMs|costUsd/);

  await api.post(`${agent.path}/rollback`, { reason: "By hand" });
  await expect(page.getByText("This rollout has ended: rolled back.")).toBeVisible();
  await expect(page.getByRole("button", { name: "Pass" })).toBeDisabled();
  await page.getByRole("link", { name: "Back to the patch" }).click();
  await expect(page).toHaveURL(`/patches/${id}`);
});

test("a viewer reads runs and cannot label them", async ({ page, api, agent }) => {
  await api.post(
    "/traces",
    times(2, (index) => agent.trace({ input: `Question ${index}` })),
  );
  const { key } = await api.post("/keys", { name: "reader", role: "viewer" });
  await page.request.post("/api/v1/login", { data: { key } });
  await page.goto(`${agent.path}/review`);
  const first = await question(page).innerText();
  await expect(page.getByText("Only operators can label runs.")).toBeVisible();
  await expect(page.getByRole("button", { name: "Pass" })).toHaveCount(0);
  await page.keyboard.press("p");
  await page.keyboard.press("s");
  await expect(page.getByText("0 runs labelled · last: skipped")).toBeVisible();
  await expect(question(page)).not.toHaveText(first);
});
