import { expect, test } from "../support/fixtures";

test("in the demo, one patch helps, one harms without an error, and one is settled by review", async ({
  page,
  demo,
}) => {
  test.setTimeout(150_000);
  const patchPages = {};
  for (const agentId of ["support-bot", "research-agent"]) {
    await page.goto(demo.link);
    await expect(page.getByRole("row", { name: agentId })).toContainText("Simulated");
    const notice = page
      .getByRole("region", { name: "Needs attention" })
      .locator("> div", { hasText: `A patch waits for ${agentId}` });
    await notice.getByRole("link", { name: "Review" }).click();
    await page.getByLabel("Share of runs").fill("50");
    await page.getByRole("button", { name: "Approve" }).click();
    await expect(page.getByText("Candidate against control")).toBeVisible();
    patchPages[agentId] = page.url();
  }
  await expect(page.getByText("Rolled back.", { exact: true })).toBeVisible({ timeout: 40_000 });
  await expect(page.getByText(/throw no error: it refuses or gives up/).first()).toBeVisible();
  await page.goto(patchPages["support-bot"]);
  await expect(page.getByText("Kept.", { exact: true })).toBeVisible({ timeout: 40_000 });

  await page.goto(demo.url);
  await page.getByRole("link", { name: "Decide" }).click();
  await expect(page.getByText(/It calls no tool in [\d.]+% of runs, against 0%/)).toBeVisible();
  await page.getByRole("link", { name: "Review runs" }).click();
  await expect(page.getByRole("button", { name: "Pass" })).toBeEnabled();
  const [conversation, ended] = [
    page.getByRole("list", { name: "Conversation" }),
    page.getByText(/has ended/),
  ];
  for (let labels = 1; ; labels++) {
    // The last label can end the rollout at any moment, so both are read in one look.
    const shown = await conversation.or(ended).first().innerText();
    if (shown.includes("has ended")) break;
    await page.keyboard.press(shown.includes("probably") ? "f" : "p");
    await expect(
      page
        .getByText(new RegExp(`^${labels} runs? labelled`))
        .or(ended)
        .first(),
    ).toBeVisible();
  }
  const { items } = await demo.api.get("/patches?agentId=pricing-assistant");
  expect(items).toMatchObject([
    { status: "rolled_back", closedReason: expect.stringContaining("people's reviews") },
  ]);
});
