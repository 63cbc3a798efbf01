import { execFile } from "node:child_process";
import { cpSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import path from "node:path";
import { promisify } from "node:util";
import { Client } from "@modelcontextprotocol/sdk/client/index.js";
import { StdioClientTransport } from "@modelcontextprotocol/sdk/client/stdio.js";
import { python } from "../../scripts/install-python.js";
import { installPackages } from "../../test/install-packages";
import { expect, test } from "../support/fixtures";
import { ADMIN_KEY, CLEAN_ENV, makeFolder, removeFolder, ROOT } from "../support/server";

const AGENT = `
import { Ratchet } from "agent-ratchet/sdk";
const ratchet = new Ratchet();
const agent = ratchet.agent("orders", { config: { works: true } });
const run = agent.wrapSafe(({ config }) => {
  if (!config.works) throw new Error("The patch broke it");
});
await agent.ready();
for (let count = 0; count < 50; count++) await run();
await ratchet.close();`;

let project, cli, packed;

async function run(command, args, env = {}) {
  const options = { cwd: project, env: { ...CLEAN_ENV, ...env } };
  return (await promisify(execFile)(command, args, options)).stdout;
}

const write = (name, text) => writeFileSync(path.join(project, name), text);
const reaching = ({ url }) => ({ RATCHET_URL: url, RATCHET_KEY: ADMIN_KEY });

test.beforeAll(async () => {
  test.setTimeout(300_000);
  project = makeFolder();
  cli = path.join(project, "node_modules/.bin/ratchet");
  [packed] = await installPackages(project, [".", "sdk/typescript"]);
});

test.afterAll(() => removeFolder(project));

test("the tarball holds no caches or tests, and the lockfile names no registry", () => {
  const stray = /(^|\/)(cache|__pycache__|node_modules|type-checks|tests)\/|\.(test|spec)\.|\.nft\.json$/;
  const own = packed.filter((file) => !file.startsWith(".next/server/node_modules/"));
  expect(own.filter((file) => stray.test(file))).toEqual([]);
  expect(readFileSync(path.join(ROOT, "package-lock.json"), "utf8")).not.toMatch(/"resolved": "http/);
});

test("an installation has the part of Next.js that serves, with its licence, and not its compilers", () => {
  expect(packed).toContain(".next/server/node_modules/next/license.md");
  expect(readdirSync(path.join(project, "node_modules"))).not.toContainEqual(
    expect.stringMatching(/^@?next$/),
  );
});

test("a harmful patch is rolled back, through the SDK in the package", async ({ launch }) => {
  const server = await launch({ cli });
  write("agent.js", AGENT);
  const runAgent = () => run(process.execPath, ["agent.js"], reaching(server));
  await runAgent();
  const { id } = await server.api.post("/patches", {
    agentId: "orders",
    title: "Break it",
    rationale: "To see the guard.",
    set: { works: false },
  });
  await server.api.post(`/patches/${id}/approve`);

  const rollback = () => runAgent().then(async () => (await server.api.get("/agents/orders")).lastRollback);
  await expect.poll(rollback, { timeout: 60_000 }).toMatchObject({ status: "confirmed" });
});

test("each SDK installs by itself and sends runs", async ({ launch }) => {
  const server = await launch({ cli });
  const [source, target] = ["node_modules/agent-ratchet/sdk/python", path.join(project, "site-packages")];
  await run(python, [
    "-m",
    "pip",
    "install",
    "--disable-pip-version-check",
    "--target",
    target,
    `./${source}`,
  ]);
  for (const [language, command] of [
    ["js", process.execPath],
    ["py", python],
  ]) {
    const example = `plain-function.${language}`;
    cpSync(path.join(ROOT, "examples", example), path.join(project, example));
    expect(await run(command, [example], { ...reaching(server), PYTHONPATH: target })).toContain("shipped");
    expect(await server.api.get(`/agents/orders-${language}/metrics`)).toMatchObject({ runs: 2 });
  }
});

test("an eval runs an agent written in TypeScript", async () => {
  write("cases.jsonl", '{"id":"capital","input":"The capital of Peru?","hint":"Lima"}\n');
  write("answer.ts", "export default (input: string): string => `${input} Lima.`;");
  const result = await run(cli, [
    "eval",
    "capture",
    "cases.jsonl",
    "--module",
    "answer.ts",
    "--grader",
    "contains",
  ]);
  expect(JSON.parse(result)).toMatchObject({ id: "capital", score: { pass: true } });
});

test("the MCP server offers its tools", async ({ launch }) => {
  const server = await launch({ cli });
  await server.api.put("/agents/orders/config", { config: { prompt: "Be brief." } });
  const client = new Client({ name: "test", version: "1" });
  const env = { ...CLEAN_ENV, ...reaching(server) };
  await client.connect(new StdioClientTransport({ command: cli, args: ["mcp", "--agent", "orders"], env }));
  expect((await client.listTools()).tools.map(({ name }) => name)).toContain("write_improvement_proposal");
  await client.close();
});

test("the demo's pages come with their styles, fonts and scripts", async ({ launch, page }) => {
  // Simulating the demo's history takes minutes on a busy machine.
  test.setTimeout(600_000);
  const { link, url } = await launch({ cli, command: "demo" });
  const missing = [];
  page.on("response", (response) => response.status() >= 400 && missing.push(response.url()));
  await page.goto(link);
  await page.locator('main a[href^="/agents/"]').first().click();
  await expect(page.locator(".recharts-surface").first()).toBeVisible();
  const fonts = () =>
    page.evaluate(() =>
      [...document.fonts].filter((font) => font.status === "loaded").map((font) => font.family),
    );
  await expect.poll(fonts).toContainEqual(expect.stringContaining("Inter"));

  // The framework snippets are read from files, which the package must hold.
  await page.goto(`${url}/connect`);
  await page.getByRole("tab", { name: "Frameworks" }).click();
  await page.getByRole("combobox", { name: "Framework" }).selectOption("Mastra");
  const [install, , program] = await page.getByRole("tabpanel").locator("pre").allTextContents();
  expect(install).toMatch(/^npm install .*agent-ratchet\/sdk\/typescript.*@mastra\/core@\d/s);
  const example = readFileSync(path.join(ROOT, "examples/frameworks/mastra/agent.mjs"), "utf8");
  expect(program).toBe(example.trim().replace('.agent("support"', '.agent("my-agent"'));
  expect(missing).toEqual([]);
});
