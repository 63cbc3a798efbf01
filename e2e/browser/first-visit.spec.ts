import { execSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { expect, test } from "../support/fixtures";
import { CLEAN_ENV, ROOT } from "../support/server";

test("the printed link signs in, and the first page's snippets work as pasted", async ({
  page,
  launch,
  folder,
}) => {
  const server = await launch();
  await page.goto(server.link);
  await page.getByRole("button", { name: "Create an agent key" }).click();
  const code = page.getByRole("tabpanel").locator("pre");
  await expect(code.last()).toContainText("rk_");
  const [install, program] = await code.allTextContents();
  await page.getByRole("tab", { name: "Python" }).click();
  const python = await code.last().textContent();
  await page.getByRole("tab", { name: "curl" }).click();
  const curl = await code.textContent();

  writeFileSync(`${folder}/package.json`, "{}");
  writeFileSync(`${folder}/agent.mjs`, program);
  const shell = (command) =>
    execSync(command, { cwd: folder, env: CLEAN_ENV, encoding: "utf8", stdio: "pipe" });
  shell(`${install} --offline --no-audit`);
  expect(shell("node agent.mjs")).toContain('Answered "three" within 5000 ms');
  writeFileSync(`${folder}/agent.py`, python);
  expect(shell(`PYTHONPATH="${ROOT}/sdk/python/src" python3 agent.py`)).toContain(
    "Answered three within 5000 ms",
  );
  expect(JSON.parse(shell(curl)).accepted).toBe(1);

  await expect(page.getByRole("row", { name: /my-agent/ })).toContainText("Healthy");
  expect((await server.api.get("/agents/my-agent/metrics")).runs).toBe(7);
});

test("in the demo, one patch helps, one harms without an error, and one is settled by review", async ({
  page,
  launch,
}) => {
  test.setTimeout(150_000);
  const demo = await launch({ command: "demo" });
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
