import { execFile } from "node:child_process";
import { writeFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { promisify } from "node:util";
import { Ratchet } from "../../sdk/typescript/dist/index.js";
import { startModel, suggestion } from "../../test/model";
import { expect, keepCalling, test, times } from "../support/fixtures";
import { ADMIN_KEY, CLEAN_ENV, CLI } from "../support/server";

const BROKEN = "(text) => (text ? text.toUppercase() : 'NOTHING')";
const MENDED = "(text) => (text ? text.toUpperCase() : 'NOTHING')";
const MODULE = "my agent's $(file).mjs";

test("a failing tool goes from a problem to a kept fix on one page, and reopens when it returns", async ({
  page,
  launch,
  agent,
  folder,
}) => {
  const server = await launch();
  const model = await startModel(() =>
    suggestion({ title: "Mend shout", rewrite: { path: "/tools/shout/source", source: MENDED } }),
  );
  const ratchet = new Ratchet({ url: server.url, key: ADMIN_KEY });
  const shout = ratchet
    .agent(agent.id, { config: { tools: { shout: { source: BROKEN } } } })
    .wrapSafe(({ config, step }, text) =>
      step({ kind: "tool", name: "shout", input: { text } }, async () =>
        eval(config.tools.shout.source)(await sleep(20, text.trim())),
      ),
    );
  await Promise.all([shout(" "), ...times(14, () => shout("hi"))]);
  await ratchet.flush();
  // Starting a process takes an uneven time on a busy machine, and speed is not what this tests.
  await server.api.patch(`${agent.path}/settings`, { guard: { latencyMargin: 10 } });

  await page.goto(`${server.link}&next=/settings/integrations`);
  const form = page.getByRole("form", { name: "Model" });
  await form.getByLabel("Model name").fill("stand-in");
  await form.getByLabel("Base URL").fill(model.baseUrl);
  await form.getByLabel("API key").fill("a-secret-key");
  await form.getByRole("button", { name: "Save" }).click();
  await expect(page.getByText("Set up", { exact: true })).toBeVisible();
  await form.getByRole("button", { name: "Test connection" }).click();
  await expect(form.getByRole("status")).toHaveText("The saved settings work.");
  expect(await (await page.reload()).text()).not.toContain("a-secret-key");

  await page.goto(server.url + agent.path);
  const problem = page.locator("details", { hasText: "Rewrite the tool shout" });
  await problem.locator("summary").click();
  await problem.getByRole("link", { name: "Fix this" }).click();
  const nextStep = page.locator("[aria-current=step]");
  await page.getByRole("button", { name: "Make cases" }).click();
  await expect(page.getByText("1 case from runs that had this problem, and 1 from runs that")).toBeVisible();
  await expect(nextStep).toContainText("Fix");

  await page.getByLabel("/tools/shout/source").check();
  await page.getByRole("button", { name: "Allow and suggest a fix" }).click();
  await expect(page.getByRole("insertion")).toContainText(MENDED);
  const approve = page.getByRole("button", { name: "Approve" });
  await expect(approve).toBeDisabled();

  writeFileSync(
    `${folder}/${MODULE}`,
    "export default (input, { config }) => eval(config.tools.shout.source)(input.trim());",
  );
  await page.getByLabel("File", { exact: true }).fill(MODULE);
  const command = await page.getByRole("group", { name: "Command" }).locator("pre").innerText();
  writeFileSync(`${folder}/ratchet`, `#!/bin/sh\nexec "${process.execPath}" "${CLI}" "$@"`, { mode: 0o755 });
  const { key } = await server.api.post("/keys", { name: "ci", role: "eval" });
  const env = { ...CLEAN_ENV, RATCHET_KEY: key, PATH: `${folder}:${process.env.PATH}` };
  expect((await promisify(execFile)("sh", ["-c", command], { cwd: folder, env })).stdout).toContain(
    "1 fixed",
  );
  await expect(nextStep).toContainText("Approval");

  await approve.click();
  await expect(nextStep).toContainText("Verdict");
  const stopTraffic = keepCalling(() => shout("hi"));
  await expect(page.getByText("Fixed", { exact: true })).toBeVisible({ timeout: 30_000 });
  await stopTraffic();
  await expect
    .poll(async () => (await Promise.all(times(20, () => shout("hi")))).map(({ result }) => result))
    .toEqual(times(20, "HI"));

  const steps = [{ kind: "tool", name: "shout", error: "Out of breath" }];
  await server.api.post("/traces", agent.trace({ configVersion: 2, steps }));
  await expect(page.getByText("Reopened", { exact: true })).toBeVisible();
  await expect(page.getByRole("button", { name: "Suggest a fix" })).toBeVisible();
  await ratchet.close();
  model.close();
});
