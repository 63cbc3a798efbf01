import { writeFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { Ratchet } from "../../sdk/typescript/dist/index.js";
import { startModel, suggestion } from "../../test/model";
import { runCli } from "../support/cli";
import { expect, keepCalling, test, times } from "../support/fixtures";
import { ADMIN_KEY } from "../support/server";

const BROKEN = "(text) => text.toUppercase()";
const MENDED = "(text) => text.toUpperCase()";

test("a failing tool is rewritten by a model, gated, approved and kept", async ({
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
        eval(config.tools.shout.source)(await sleep(20, text)),
      ),
    );
  await Promise.all(times(12, () => shout("hi")));
  await ratchet.flush();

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
  await server.api.patch(`${agent.path}/settings`, { model: { editablePaths: ["/tools"] } });

  await page.goto(server.url + agent.path);
  const problem = page.locator("details", { hasText: "Rewrite the tool shout" });
  await problem.locator("summary").click();
  await problem.getByRole("button", { name: "Suggest a fix" }).click();
  await page.getByRole("link", { name: "Review" }).click();
  await expect(page.getByRole("insertion")).toContainText(MENDED);
  const approve = page.getByRole("button", { name: "Approve" });
  await expect(approve).toBeDisabled();

  writeFileSync(
    `${folder}/agent.mjs`,
    "export default (input, { config }) => eval(config.tools.shout.source)(input);",
  );
  writeFileSync(`${folder}/cases.jsonl`, JSON.stringify({ id: "hi", input: "hi", hint: "HI" }));
  const gate = [
    "eval",
    "gate",
    "cases.jsonl",
    "--module",
    "agent.mjs",
    "--grader",
    "exact",
    "--patch",
    page.url().split("/").at(-1),
  ];
  expect(await runCli(gate, { url: server.url, key: ADMIN_KEY, cwd: folder })).toMatchObject({
    status: 0,
    stdout: expect.stringContaining("1 fixed"),
  });

  await approve.click();
  const stopTraffic = keepCalling(() => shout("hi"));
  await expect(page.getByText("Kept.", { exact: true })).toBeVisible({ timeout: 30_000 });
  await stopTraffic();
  await expect
    .poll(async () => (await Promise.all(times(20, () => shout("hi")))).map(({ result }) => result))
    .toEqual(times(20, "HI"));
  await ratchet.close();
  model.close();
});
