import { spawnSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { expect, test } from "../support/fixtures";
import { ADMIN_KEY, CLEAN_ENV, CLI } from "../support/server";

test("a folder of feedback is imported once, less its bad entries", async ({
  server,
  api,
  agent,
  folder,
}) => {
  const entries = [
    "- { outcome: Partial, date: 2026-01-31, corrections: Quote the order number }",
    "- { outcome: great }",
    "- { outcome: failed, trace_id: no-such-run }",
  ];
  writeFileSync(`${folder}/week.yaml`, entries.join("\r\n"));
  const run = (flags, key = ADMIN_KEY) =>
    spawnSync(process.execPath, [CLI, "feedback", "import", folder, ...flags], {
      env: { ...CLEAN_ENV, RATCHET_URL: server.url, RATCHET_KEY: key },
      encoding: "utf8",
    });
  const flags = ["--agent", agent.id];

  expect(run(flags)).toMatchObject({
    status: 1,
    stdout: "Imported 1 entry from 1 file; 0 already stored, 2 rejected.\n",
    stderr: expect.stringMatching(/week\.yaml:2: outcome.*week\.yaml:3: .*read as UTC/s),
  });
  expect(JSON.parse(run([...flags, "--json"]).stdout)).toMatchObject({ accepted: 0, duplicates: 1 });
  expect((await api.get(`/feedback?agentId=${agent.id}`)).items).toMatchObject([
    { outcome: "partial", at: "2026-01-31T00:00:00.000Z", corrections: ["Quote the order number"] },
  ]);
  expect(run(flags, "wrong-key").stderr).toContain("The rest was not sent.");
  expect(run(["--timezone", "Nowhere"]).status).toBe(2);
});
