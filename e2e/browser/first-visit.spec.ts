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
