import AxeBuilder from "@axe-core/playwright";
import { expect, test } from "../support/fixtures";

async function upload(page, text) {
  await expect(page.getByLabel("File", { exact: true })).toBeEnabled();
  await page
    .getByLabel("File", { exact: true })
    .setInputFiles({ name: "runs.csv", mimeType: "text/csv", buffer: Buffer.from(text) });
  await page.getByRole("button", { name: "Import" }).click();
}

test("an upload lists its bad lines, and a second try adds only those", async ({ page, api, agent }) => {
  await page.goto("/import");
  await page.getByLabel("Agent", { exact: true }).fill(agent.id);
  await upload(page, "Success;Duration ms;Started at\ntrue;1,5;2025-02-13\nfalse;2;01/02/2025\n");
  await expect(page.getByText("Imported 1 run from CSV; 0 already stored, 1 rejected.")).toBeVisible();
  await expect(page.getByText("Times with no zone were read as UTC.")).toBeVisible();
  await expect(page.getByRole("row", { name: /^3 startedAt.*date order/ })).toBeVisible();
  expect((await new AxeBuilder({ page }).analyze()).violations).toEqual([]);

  await page.getByLabel("Date order").selectOption("dmy");
  await page.getByRole("button", { name: "Import" }).click();
  await expect(page.getByText("Imported 1 run from CSV; 1 already stored, 0 rejected.")).toBeVisible();
  expect((await api.get(`/traces?agentId=${agent.id}`)).items).toMatchObject([
    { durationMs: 1.5, startedAt: "2025-02-13T00:00:00.000Z" },
    { durationMs: 2, startedAt: "2025-02-01T00:00:00.000Z" },
  ]);
});

test("a large file of another kind gets its refusal", async ({ page }) => {
  await page.goto("/import");
  await upload(page, "Some words.\n".repeat(1_000_000));
  await expect(page.getByText("The file is in no format that Ratchet knows")).toBeVisible();
});
