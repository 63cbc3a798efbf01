import { Webhook } from "standardwebhooks";
import { startReceiver } from "../../test/receiver";
import { expect, test, times } from "../support/fixtures";

test("a rollout shows its reasoning, asks at its limit, and is kept on the record", async ({
  page,
  api,
  agent,
}) => {
  await agent.register();
  await api.patch(`${agent.path}/settings`, { guard: { maxRuns: 60 } });
  const { id } = await agent.propose();
  await api.post(`/patches/${id}/approve`);
  const pairs = (count) =>
    times(count, (index) =>
      [1, 2].map((configVersion) => agent.trace({ configVersion, success: index % 5 < 3 })),
    ).flat();
  await api.post("/traces", pairs(40));

  await page.goto(`/patches/${id}`);
  await expect(
    page.getByText(/No verdict after 40 candidate runs.*about \d+ more candidate runs/),
  ).toBeVisible();
  const success = page.getByRole("figure").filter({ hasText: "Success" });
  await expect(success).toContainText(/60% against 60%: 0 points \(between −\d+ and \+\d+; margin −10\)/);
  await expect(success.locator(".recharts-area-area")).toBeVisible();

  await api.post("/traces", pairs(20));
  await expect(page.getByText(/Your decision. Inconclusive after 60/)).toBeVisible();
  await page.getByRole("button", { name: "Keep now" }).click();
  await page.getByLabel("Reason").fill("Good enough.");
  await page.getByRole("dialog").getByRole("button", { name: "Keep" }).click();
  await expect(page.getByText("Kept.", { exact: true })).toBeVisible();
  expect((await agent.events()).at(-1)).toMatchObject({
    type: "patch.kept",
    actor: "admin",
    data: { reason: "Good enough." },
  });
});

test("a rollback that the guard has beaten to it is refused, and a version that still runs is shown", async ({
  page,
  api,
  agent,
}) => {
  await agent.register();
  const good = await agent.propose();
  await api.post(`/patches/${good.id}/approve`);
  await api.post(`/patches/${good.id}/keep`, { reason: "Good" });
  const bad = await agent.propose({ prompt: "Be rude." });
  await api.post(`/patches/${bad.id}/approve`);
  await page.goto(`${agent.path}/versions`);
  await page.getByRole("button", { name: "Roll back to v1" }).click();
  await page.getByLabel("Reason").fill("It is failing.");

  const failing = () =>
    api.post("/traces", times(20, agent.trace({ configVersion: 3, success: false, durationMs: 1 })));
  await failing();
  await api.post(`${agent.path}/reports`, { version: 2 });
  await expect(page.getByText("Rollback confirmed.")).toBeVisible();
  await page.getByRole("dialog").getByRole("button", { name: "Roll back" }).click();
  await expect(page.getByRole("dialog").getByRole("alert")).toContainText("version 2 is stable");
  await page.keyboard.press("Escape");

  await expect
    .poll(() =>
      failing()
        .then(agent.events)
        .then((events) => events.map(({ type }) => type)),
    )
    .toContain("rollback.reopened");
  await expect(page.getByText("A withdrawn version is still running.")).toBeVisible();
  await expect(page.getByRole("row", { name: /v3/ })).toContainText("Should not run");
});

test("a webhook set up in the browser hears of an incident, while another receiver hangs", async ({
  page,
  launch,
  agent,
}) => {
  const [server, receiver, hanging] = [
    await launch(),
    await startReceiver(),
    await startReceiver(() => null),
  ];
  await server.api.post("/destinations", { kind: "slack", name: "Stuck", url: hanging.url });
  await page.goto(`${server.link}&next=/settings`);
  await page.getByLabel("Service").selectOption("webhook");
  await page.getByLabel("Name").fill("Pager");
  await page.getByLabel("URL").fill(receiver.url);
  await page.getByRole("button", { name: "Add destination" }).click();
  const secret = await page.getByRole("group", { name: "Signing secret" }).locator("pre").textContent();
  await page.locator("section", { hasText: "Pager" }).getByRole("button", { name: "Send a test" }).click();
  await expect(page.getByText("The test was delivered.")).toBeVisible();

  await server.api.post("/traces", [
    ...times(60, agent.trace()),
    ...times(20, agent.trace({ success: false, error: "HTTP 503" })),
  ]);
  await expect.poll(() => hanging.requests.length).toBe(1);
  await server.api.post("/traces", times(100, agent.trace()));
  await expect
    .poll(() => receiver.requests.map(({ json }) => json.type))
    .toEqual(["destination.tested", "incident.opened", "incident.closed"]);

  const { body, headers } = receiver.requests[1];
  await page.goto(new Webhook(secret).verify(body, headers).data.url);
  await expect(page.getByRole("heading", { name: "Success fell" })).toBeVisible();
  await expect(
    page.getByText(/Runs that fail on a timeout, network or server error went from 0% to 100%/).first(),
  ).toBeVisible();

  hanging.close();
  await page.goto(server.url);
  await expect(page.getByText('Notifications to "Stuck" are failing.')).toBeVisible();
  receiver.close();
});
