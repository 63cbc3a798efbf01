import { execFile } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { promisify } from "node:util";
import { marked } from "marked";
import { expect, test } from "../support/fixtures";
import { ADMIN_KEY, CLEAN_ENV, ROOT } from "../support/server";

test("the commands of the getting-started page end in a rollback", async ({ server, folder }) => {
  const page = marked.lexer(readFileSync(`${ROOT}/docs/getting-started.md`, "utf8"));
  const blocks = (language) => page.filter(({ lang }) => lang === language).map(({ text }) => text);
  const [start, variables, ...commands] = blocks("sh");
  // The test's server stands in for this one, which would build and take the default port.
  expect(start).toBe("npm start");
  const filledIn = variables.replace("/path/to/ratchet", `"${ROOT}"`).replace("...", ADMIN_KEY);
  writeFileSync(`${folder}/package.json`, "{}");
  writeFileSync(`${folder}/agent.mjs`, blocks("js")[0]);

  const { stdout } = await promisify(execFile)("sh", ["-ec", [filledIn, ...commands].join("\n")], {
    cwd: folder,
    env: { ...CLEAN_ENV, RATCHET_URL: server.url, npm_config_offline: "true", npm_config_audit: "false" },
  });

  expect(stdout).toContain("AbortError");
  expect(stdout).toMatch(/^Verdict +worse$/m);
  expect((await server.api.get("/patches?agentId=helpdesk")).items).toContainEqual(
    expect.objectContaining({ title: "Fail fast", status: "rolled_back" }),
  );
});
