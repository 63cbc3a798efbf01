import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import path from "node:path";
import { json, text } from "node:stream/consumers";
import { expect, test } from "../support/fixtures";
import { CLEAN_ENV, CLI } from "../support/server";

const jsonl = (...values) => values.map((value) => `${JSON.stringify(value)}\n`).join("");
const parse = (lines) =>
  lines
    .split("\n")
    .filter(Boolean)
    .map((line) => JSON.parse(line));
const read = (folder, name) => readFileSync(path.join(folder, name), "utf8");

function write(folder, files) {
  for (const [name, content] of Object.entries(files)) {
    writeFileSync(path.join(folder, name), content, { mode: 0o755 });
  }
}

function start(cwd, args, env = {}) {
  return spawn(process.execPath, [CLI, "eval", ...args.split(" ")], { cwd, env: { ...CLEAN_ENV, ...env } });
}

async function evaluate(folder, args, input = "", env = {}) {
  const child = start(folder, args, env);
  child.stdin.end(input);
  const [stdout, stderr, [status]] = await Promise.all([
    text(child.stdout),
    text(child.stderr),
    once(child, "exit"),
  ]);
  return { status, stdout, stderr };
}

const adapter = (script) =>
  JSON.stringify({
    ...{
      version: 1,
      name: "stand-in",
      command: [process.execPath, script],
      sessionMode: "stream",
      prompt: {},
    },
    resume: { flag: "--resume", sessionIdPath: "$.session" },
    result: { matchPath: "$.type", matchValue: "result", contentPath: "$.text" },
  });

function isRunning(pid) {
  if (process.platform !== "linux") return spawnSync("ps", ["-p", pid]).status === 0;
  return existsSync(`/proc/${pid}/stat`) && !/\) Z /.test(readFileSync(`/proc/${pid}/stat`, "utf8"));
}

test("a TypeScript module gets the config, the history and a safe folder, but no key", async ({ folder }) => {
  write(folder, {
    "config.json": '{"tone":"dry"}',
    "agent.ts": `import { readFileSync } from "node:fs";
      export default (input: string, context: object) => {
        console.log("noise");
        const { RATCHET_ADMIN_KEY: key, RATCHET_CONFIG_FILE: file, OTEL_RESOURCE_ATTRIBUTES: otel } = process.env;
        return input === "one" ? "first" : { output: { ...context, key, otel, file: readFileSync(file, "utf8") } };
      };`,
    "grader.mjs":
      "export const grade = ({ cwd }) => ({ pass: !process.env.RATCHET_ADMIN_KEY, reasoning: cwd });",
  });
  const { status, stdout } = await evaluate(
    folder,
    "capture --module agent.ts -g grader.mjs --config config.json --workspace-dir runs",
    jsonl({ id: "../out", input: ["one", "two"] }),
    { RATCHET_ADMIN_KEY: "secret", OTEL_RESOURCE_ATTRIBUTES: "team=a" },
  );
  const [result] = parse(stdout);
  expect(JSON.parse(result.output)).toEqual({
    config: { tone: "dry" },
    turn: 2,
    history: [{ input: "one", output: "first" }],
    caseId: "../out",
    otel: "team=a,ratchet.eval=true",
    file: '{"tone":"dry"}',
  });
  expect(readdirSync(path.join(folder, "runs"))).toEqual([path.basename(result.score.reasoning)]);
  expect(status).toBe(0);
});

test("run, extract and grade resume a session, and keep the required evidence", async ({ folder }) => {
  write(folder, {
    "adapter.json": adapter("agent.mjs"),
    "agent.mjs": `console.log(JSON.stringify({ type: "result", session: "s1", text: process.argv.slice(2).join(" ") }));`,
  });
  const cases = jsonl(
    { id: "a", input: ["Hi", "-v; $(id)"] },
    { id: "b", input: "id", requiredEvidence: ["receipt"] },
  );
  const raw = await evaluate(folder, "run -s adapter.json", cases);
  const extracted = await evaluate(folder, "extract -s adapter.json", raw.stdout);
  const graded = await evaluate(folder, "grade -g contains:id", extracted.stdout);
  expect(parse(graded.stdout)).toMatchObject([
    { output: "--resume s1 -- -v; $(id)", metadata: { turnCount: 2 }, score: { pass: true } },
    { score: { pass: false, reasoning: expect.stringContaining("receipt") } },
  ]);
  expect([raw.status, extracted.status, graded.status]).toEqual([0, 0, 1]);
});

for (const ending of ["a timeout", "Ctrl-C"]) {
  test(`${ending} ends the agent's children, in any group`, async ({ folder }) => {
    write(folder, {
      pid: "",
      "adapter.json": adapter("agent.cjs"),
      "agent.cjs": `const wait = ["-e", "setTimeout(() => {}, 60000)"];
        const { pid } = require("node:child_process").spawn(process.execPath, wait, { detached: true });
        require("node:fs").writeFileSync("pid", String(pid));`,
    });
    const child = start(folder, `capture -s adapter.json -t ${ending === "Ctrl-C" ? 60_000 : 2500}`);
    const [stdout, exited] = [text(child.stdout), once(child, "exit")];
    child.stdin.end(jsonl({ id: "a", input: "Wait" }));
    await expect.poll(() => read(folder, "pid")).not.toBe("");
    if (ending === "Ctrl-C") child.kill("SIGINT");
    expect((await exited)[0]).toBe(ending === "Ctrl-C" ? 130 : 1);
    expect(parse(await stdout)).toMatchObject(ending === "Ctrl-C" ? [] : [{ exitInfo: { timedOut: true } }]);
    await expect.poll(() => isRunning(read(folder, "pid"))).toBe(false);
  });
}

test("a target or a grader with no answer is an error", async ({ folder }) => {
  write(folder, {
    "agent.mjs": `export function run(input) {
      if (input === "throw") throw new Error("Out of credit");
      return input === "flood" ? "x".repeat(17 * 2 ** 20) : input === "fail" ? { output: "ok", is_error: true } : input;
    }`,
    grader: `#!/bin/sh\ncase "$(cat)" in *crash*) echo '{"pass":true}'; exit 3;; *) echo '{"pass":"yes"}';; esac`,
  });
  const errors = {
    throw: "Out of credit",
    flood: "16 MB",
    fail: "reported a failure",
    crash: "code 3",
    odd: "pass:",
  };
  const cases = jsonl(...Object.keys(errors).map((id) => ({ id, input: id })));
  const { status, stdout } = await evaluate(folder, "capture --module agent.mjs -g grader", cases);
  expect(parse(stdout).map(({ error, score }) => [error, score])).toEqual(
    Object.values(errors).map((message) => [expect.stringContaining(message), undefined]),
  );
  expect(status).toBe(1);
});

test("a resumed capture asks an endpoint only for what is unfinished, and reports all", async ({
  folder,
}) => {
  const [asked, reports] = [[], []];
  const server = createServer(async (request, response) => {
    const body = await json(request);
    if (request.url === "/agent") asked.push(body.caseId);
    else reports.push(body);
    response.writeHead(request.url === "/agent" ? 200 : 503).end('{"output":"ok"}');
  }).listen(0, "127.0.0.1");
  await once(server, "listening");
  const url = `http://127.0.0.1:${server.address().port}`;
  const ids = ["done", "errored", "torn"];
  write(folder, {
    "smoke.jsonl": jsonl(...ids.map((id) => ({ id, input: "Hi" }))),
    "out.jsonl": `${jsonl({ id: "done", input: "Hi" }, { id: "errored", input: "Hi", error: "Down" })}{"id":"to`,
  });
  const env = { RATCHET_URL: url, RATCHET_KEY: "key" };
  const run = await evaluate(folder, `capture smoke.jsonl --url ${url}/agent -o out.jsonl --resume`, "", env);
  server.close();
  expect(asked).toEqual(["errored", "torn"]);
  expect(parse(read(folder, "out.jsonl")).map(({ id }) => id)).toEqual(ids);
  expect(reports).toMatchObject([{ suite: "smoke", results: ids.map((id) => ({ id })) }]);
  expect(run).toMatchObject({ status: 0, stderr: expect.stringContaining("not reported") });
});

test("validate-refs reads UTF-16, and headless names the rule for each line", async ({ folder }) => {
  const cases = jsonl(
    { id: 1, input: "?", hint: "é", reference: "café" },
    { id: 2, input: "?", hint: "a", reference: "b" },
  );
  const bytes = Buffer.from(`\uFEFF${cases.replaceAll("\n", "\r\n\r\n")}`, "utf16le");
  const checked = await evaluate(folder, "validate-refs -g contains", bytes);
  expect([checked.status, ...parse(checked.stdout).map(({ passes }) => passes)]).toEqual([1, true, false]);

  const recording = jsonl({ type: "turn.started" }, { type: "turn.completed" });
  const { stdout } = await evaluate(folder, "headless -s codex --replay -", recording);
  expect(stdout).toMatch(/1 +no match.*\n +2 +result/);
});

test("bad lines are named, and wrong use exits 2", async ({ folder }) => {
  const cases = `${jsonl({ id: "a", input: "" }, { id: "a", input: "" }, { id: "b" })}{`;
  expect(await evaluate(folder, "validate-refs -g exact", cases)).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/line 2: .*used on line 1\n.*line 3: input.*\n.*line 4: not valid JSON/),
  });
  expect(await evaluate(folder, "capture")).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("one target"),
  });
});
