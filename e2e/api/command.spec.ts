import { spawnSync } from "node:child_process";
import { expect, test } from "../support/fixtures";
import { CLEAN_ENV, CLI, client } from "../support/server";

test("the first start prints a working key, and a restart does not", async ({ launch }) => {
  const env = { RATCHET_ADMIN_KEY: "" };
  const first = await launch({ env });
  await expect.poll(first.output).toMatch(/rk_\w+/);
  const [key] = /rk_\w+/.exec(first.output());
  expect(await first.stop()).toBe(0);

  const second = await launch({ env });
  expect((await client(second.url, key).call("GET", "/keys")).status).toBe(200);
  expect(second.output()).not.toContain("rk_");
});

test("wrong use exits 2, and a fault exits 1 with its cause", async ({ server, folder }) => {
  const run = (args, env) =>
    spawnSync(process.execPath, [CLI, ...args], {
      env: { ...CLEAN_ENV, RATCHET_DATA_DIR: folder, ...env },
      encoding: "utf8",
    });
  expect(run(["--help"])).toMatchObject({ status: 0, stdout: expect.stringContaining("serve") });
  expect(run(["nonsense"])).toMatchObject({ status: 2, stdout: "" });
  expect(run(["serve"], { PORT: "http" })).toMatchObject({
    status: 1,
    stderr: expect.stringContaining("PORT"),
  });
  expect(run(["serve"], { PORT: new URL(server.url).port })).toMatchObject({
    status: 1,
    stderr: expect.stringContaining("in use"),
  });
});
