import { spawnSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { expect, test, times } from "../support/fixtures";
import { ADMIN_KEY, CLEAN_ENV, CLI } from "../support/server";

const jsonl = (records) => records.map((record) => `${JSON.stringify(record)}\n`).join("");

function ratchet({ url }, args, { env = {}, input = "" } = {}) {
  return spawnSync(process.execPath, [CLI, ...args], {
    env: { ...CLEAN_ENV, RATCHET_URL: url, RATCHET_KEY: ADMIN_KEY, ...env },
    input,
    encoding: "utf8",
  });
}

test("an export moves an agent's runs to another server, once", async ({ server, agent, launch, folder }) => {
  const steps = [{ kind: "tool", name: "search", output: { hits: 2 } }];
  await server.api.post(
    "/traces",
    times(250, (index) => agent.trace({ durationMs: index, steps })),
  );
  const file = `${folder}/runs.jsonl`;
  expect(ratchet(server, ["export", "--agent", agent.id, "-o", file])).toMatchObject({
    status: 0,
    stdout: "",
  });
  const exported = readFileSync(file, "utf8");
  writeFileSync(`${file}.gz`, gzipSync(exported));

  const other = await launch();
  expect(ratchet(other, ["import", `${file}.gz`])).toMatchObject({
    status: 0,
    stdout: "Imported 250 runs from JSONL; 0 already stored, 0 rejected.\n",
  });
  const csv = ratchet(other, ["export", "--format", "csv"]).stdout;
  const again = ratchet(other, ["import", "-", "--json"], { input: csv });
  expect(JSON.parse(again.stdout)).toMatchObject({ format: "csv", accepted: 0, duplicates: 250 });
  expect(ratchet(other, ["export"]).stdout.split("\n").sort()).toEqual(exported.split("\n").sort());
});

test("bad lines exit 1, and the option that they ask for adds them", async ({ server, agent, agentKey }) => {
  const input = "success,durationMs,startedAt\ntrue,5,2025-02-13\ntrue,5,01/02/2025\n";
  const run = (...flags) =>
    ratchet(server, ["import", "-", "--agent", agent.id, ...flags], {
      input,
      env: { RATCHET_KEY: agentKey },
    });
  expect(run()).toMatchObject({ status: 1, stderr: expect.stringMatching(/^Line 3: .*date order.*\n.*UTC/) });
  expect(run("--date-order", "dmy")).toMatchObject({
    status: 0,
    stdout: "Imported 1 run from CSV; 1 already stored, 0 rejected.\n",
  });
});

test("each fault names its cause", async ({ server, agent, agentKey, launch, folder }) => {
  const large = `${folder}/large.jsonl`;
  writeFileSync(large, jsonl(times(2000, () => agent.trace({ task: "x".repeat(10_000) }))));
  writeFileSync(`${folder}/prose.txt`, "Some words.\n".repeat(1_000_000));
  const stopped = await launch();
  await stopped.stop();

  for (const [args, env, status, message] of [
    [["import", large], { RATCHET_KEY: "" }, 1, "Set RATCHET_KEY"],
    [["import", large], { RATCHET_KEY: "wrong" }, 1, "The key is not valid"],
    [["import", large], { RATCHET_URL: stopped.url }, 1, "Cannot reach Ratchet"],
    [["import", `${folder}/prose.txt`], {}, 1, "no format that Ratchet knows"],
    [["import", `${folder}/absent`], {}, 1, "There is no file"],
    [["import", large, "--timezone", "Mars"], {}, 2, "timezone"],
    [["export", "--from", "yesterday"], {}, 2, "from"],
    [["export"], { RATCHET_KEY: agentKey }, 1, "cannot read traces"],
  ]) {
    expect(ratchet(server, args, { env })).toMatchObject({
      status,
      stdout: "",
      stderr: expect.stringContaining(message),
    });
  }
});
