import { expect, test } from "../support/fixtures";

/** Holds back the requests that match until the returned function is called. */
async function hold(page, matches) {
  let release;
  const released = new Promise((resolve) => (release = resolve));
  await page.route(matches, async (route) => {
    await released;
    await route.continue();
  });
  return release;
}

const SCRIPTS = "**/_next/static/**/*.js";

test("no control takes input that would be lost before the page's scripts arrive", async ({
  page,
  api,
  agent,
}) => {
  await api.post("/traces", agent.trace());
  const release = await hold(page, SCRIPTS);
  await page.goto("/traces", { waitUntil: "commit" });
  await expect(page.getByRole("table", { name: "Traces" })).toBeVisible();
  await expect(page.locator(":is(button, input, select):enabled")).toHaveCount(0);

  release();
  await page.getByLabel("Agent", { exact: true }).selectOption(agent.id);
  await expect(page).toHaveURL(/agentId=/);
});

test("a key typed before the scripts arrive is kept, and signs in", async ({ page, api }) => {
  const { key } = await api.post("/keys", { name: "early bird", role: "viewer" });
  await page.context().clearCookies();
  const release = await hold(page, SCRIPTS);
  await page.goto("/sign-in", { waitUntil: "commit" });
  await page.getByLabel("Key").fill(key);
  await page.keyboard.press("Enter");
  await expect(page.getByRole("button", { name: "Sign in" })).toBeDisabled();

  release();
  await page.getByRole("button", { name: "Sign in" }).click();
  await expect(page.getByText("early bird")).toBeVisible();
});

test("a search typed while a filter loads is kept, and going back resets the filter", async ({
  page,
  api,
  agent,
}) => {
  await api.post("/traces", agent.trace());
  await page.goto("/traces");
  const release = await hold(page, (url) => url.searchParams.has("agentId"));
  const select = page.getByLabel("Agent", { exact: true });
  await select.selectOption(agent.id);
  await page.getByRole("searchbox").fill("half a wo");

  release();
  await expect(page).toHaveURL(/agentId=/);
  await expect(page.getByText("Loading…")).toBeHidden();
  await expect(page.getByRole("searchbox")).toHaveValue("half a wo");
  await page.goBack();
  await expect(select).toHaveValue("");
});
