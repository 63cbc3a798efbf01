import AxeBuilder from "@axe-core/playwright";
import { expect, test } from "../support/fixtures";

test("every page fits 390 px, and has no serious axe violation in light or dark", async ({ page, demo }) => {
  test.setTimeout(480_000);
  const { url, link, api } = demo;
  const first = async (list) => (await api.get(list)).items[0].id;
  const paths = [
    "/",
    "/connect",
    "/agents/support-bot",
    "/agents/code-reviewer?range=7d",
    "/agents/booking-agent",
    "/agents/booking-agent/latency",
    "/agents/booking-agent/tools",
    "/agents/booking-agent/judges",
    "/agents/booking-agent/feedback",
    "/agents/booking-agent/review",
    `/agents/support-bot/problem?key=${encodeURIComponent((await api.get("/agents/support-bot/problems")).items[0].key)}`,
    "/sessions",
    "/agents/code-reviewer/versions",
    "/agents/code-reviewer/settings",
    "/traces?limit=5",
    `/traces/${await first("/traces?success=false")}`,
    "/patches",
    "/patches/new?agentId=support-bot",
    `/patches/${await first("/patches?status=proposed")}`,
    `/patches/${await first("/patches?status=rolled_back")}`,
    "/events?limit=10",
    "/evals",
    "/suites/code-reviewer",
    `/evals/${await first("/evals")}`,
    "/incidents",
    `/incidents/${await first("/incidents")}`,
    "/settings",
    "/settings/keys",
    "/settings/integrations",
    "/settings/prices",
    "/settings/privacy",
    "/import",
    "/sign-in",
    "/agents/nobody",
  ];
  // A hidden page does not refresh itself, so each holds still while it is examined.
  await page.addInitScript(() => Object.defineProperty(document, "hidden", { value: true }));
  await page.goto(link);
  for (const path of paths) {
    await page.goto(url + path);
    // axe passes over what is disabled, as all is until the scripts have run.
    await expect(page.locator(".hydration-gate:disabled")).toHaveCount(0);
    // And over what is folded away.
    await page.locator("details[id]").evaluateAll((groups) => groups.forEach((group) => (group.open = true)));
    for (const [colorScheme, width] of [
      ["dark", 1280],
      ["light", 390],
    ]) {
      await page.emulateMedia({ colorScheme });
      await page.setViewportSize({ width, height: 800 });
      await expect
        .poll(() => page.evaluate(() => document.documentElement.scrollWidth), path)
        .toBeLessThanOrEqual(width);
      const { violations } = await new AxeBuilder({ page })
        .options({ resultTypes: ["violations"] })
        .setLegacyMode()
        .analyze();
      const serious = violations.filter(({ impact }) => impact === "serious" || impact === "critical");
      expect
        .soft(
          serious.map(({ id, nodes }) => `${id}: ${nodes[0].html}`),
          `${path}, ${colorScheme}`,
        )
        .toEqual([]);
    }
  }
});
