import { writeFileSync } from "node:fs";
import { runCli } from "../support/cli";
import { expect, test } from "../support/fixtures";

// These commands open the data folder themselves, so the server must keep its data there.
const ON_SQLITE = { RATCHET_DATABASE_URL: "" };

test("a backup made while serving restores to the same data, and its chain verifies", async ({
  launch,
  folder,
  agent,
}) => {
  const first = await launch({ env: ON_SQLITE });
  await first.api.put(`${agent.path}/config`, { config: { prompt: "Be brief." } });
  await first.api.post("/traces", agent.trace({ id: "kept" }));
  const run = (...args) =>
    runCli(args, { url: first.url, cwd: folder, env: { ...ON_SQLITE, RATCHET_DATA_DIR: "data" } });
  const { file } = JSON.parse((await run("backup", "--json")).stdout);
  const events = await first.api.get("/events");
  await first.api.post("/traces", agent.trace({ id: "later" }));
  await first.stop();

  expect(await run("restore", file)).toMatchObject({
    status: 1,
    stderr: expect.stringContaining("--replace"),
  });
  expect((await run("restore", file, "--replace")).status).toBe(0);
  expect(JSON.parse((await run("verify", "--json")).stdout)).toEqual({
    events: 2,
    lastHash: events.items[0].hash,
    fault: null,
  });
  const { api } = await launch({ env: ON_SQLITE });
  expect([(await api.get("/traces")).items.map(({ id }) => id), await api.get("/events")]).toEqual([
    ["kept"],
    events,
  ]);
});

test("a download with a changed or missing event fails to verify", async ({ api, agent, server, folder }) => {
  await agent.register();
  await api.post(`/patches/${(await agent.propose()).id}/reject`, { reason: "Too wordy" });
  const trail = await api.get("/events/export");
  const verify = (text, ...flags) => {
    writeFileSync(`${folder}/events.jsonl`, text);
    return runCli(["verify", "events.jsonl", ...flags], { url: server.url, cwd: folder });
  };
  const withGap = trail.split("\n").toSpliced(1, 1).join("\n");
  expect((await verify(trail)).status).toBe(0);
  expect(await verify(trail.replace("Too wordy", "Too risky"))).toMatchObject({
    status: 1,
    stdout: expect.stringContaining("has been changed"),
  });
  expect(await verify(withGap)).toMatchObject({
    status: 1,
    stdout: expect.stringContaining("does not follow"),
  });
  expect((await verify(withGap, "--filtered")).status).toBe(0);
});
