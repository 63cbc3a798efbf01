import { spawnSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import path from "node:path";
import { expect, test as base, times } from "../support/fixtures";
import { CLEAN_ENV, CLI, ROOT } from "../support/server";

const STARTER = path.join(ROOT, "suites/starter.jsonl");

const jsonl = (lines) => lines.map((line) => `${JSON.stringify(line)}\n`).join("");
const graded = (passes) =>
  jsonl(passes.map((pass, index) => ({ id: `c${index}`, output: String(pass), score: { pass } })));

const test = base.extend({
  save: ({ folder }, provide) => provide((name, text) => writeFileSync(path.join(folder, name), text)),
  run: ({ folder }, provide) =>
    provide((args, input = "") => {
      const options = { cwd: folder, env: CLEAN_ENV, input, encoding: "utf8" };
      const { status, stdout, stderr } = spawnSync(process.execPath, [CLI, "eval", ...args], options);
      return { status, stdout, stderr, json: () => JSON.parse(stdout) };
    }),
});

test("trials repeats each case, and scores saved results the same", async ({ run, save, folder }) => {
  save("cases.jsonl", jsonl(["steady", "flaky"].map((id) => ({ id, input: id, hint: "yes" }))));
  save("calls", "");
  save(
    "agent.mjs",
    `import { appendFileSync, statSync } from "node:fs";
    const calls = ${JSON.stringify(path.join(folder, "calls"))};
    export default function (input) {
      if (input === "steady") return "yes";
      appendFileSync(calls, ".");
      return statSync(calls).size === 1 ? "no" : "yes";
    }`,
  );
  const live = run([
    "trials",
    "cases.jsonl",
    "--module",
    "agent.mjs",
    "-g",
    "contains",
    "-k",
    "2",
    "-o",
    "out.jsonl",
    "--json",
  ]);
  expect(live.json()).toMatchObject({ passAtK: [0.75, 1], passHatK: [0.75, 0.5], flaky: ["flaky"] });
  expect(run(["trials", "--results", "out.jsonl", "--json"])).toMatchObject({
    status: 0,
    stdout: live.stdout,
  });
  expect(run(["trials", "--results", "out.jsonl", "--min-pass", "0.8"]).status).toBe(1);
  expect(run(["trials", "--results", "out.jsonl", "-k", "3"]).stderr).toContain("only 2 trials");
  expect(run(["trials", "--results", "-"], '{"id":"a"}').status).toBe(1);
  expect(run(["trials", "cases.jsonl", "--results", "out.jsonl"]).status).toBe(2);
});

test("compare fails on a significant fall alone, and takes a comparison grader", async ({
  run,
  save,
  folder,
}) => {
  save("a.jsonl", graded(times(8, () => true)));
  save("b.jsonl", graded(times(8, (index) => index > 0)));
  save("c.jsonl", graded(times(8, () => false)));
  expect(run(["compare", "a.jsonl", "b.jsonl"])).toMatchObject({
    status: 0,
    stdout: expect.stringContaining("1 broken"),
  });
  const all = run(["compare", "a.jsonl", "b.jsonl", "--run", "new:c.jsonl", "--json"]);
  expect(all.status).toBe(1);
  expect(all.json().comparisons).toMatchObject([
    { a: "a", b: "b", significant: false },
    { a: "a", b: "new", difference: -1, significant: true },
  ]);

  save(
    "rank.mjs",
    `export const grade = ({ id, runs }) => ({
      rankings: Object.entries(runs).map(([run, { output }]) =>
        ({ run: id === "c7" ? "unknown" : run, rank: output === "true" ? 1 : 2, score: 1 })),
    });`,
  );
  const ranked = run(["compare", "a.jsonl", "b.jsonl", "-g", "rank.mjs", "--json"]);
  expect(ranked.status).toBe(1);
  expect(ranked.json().ranking).toMatchObject({ wins: { a: 1, b: 0 }, ties: 6, errors: 1 });
  run(["compare", "a.jsonl", "b.jsonl", "c.jsonl", "-o", "compared.jsonl"]);
  const lines = readFileSync(path.join(folder, "compared.jsonl"), "utf8").trim().split("\n");
  expect(lines.map((line) => JSON.parse(line))).toMatchObject([
    { type: "comparison", b: "b" },
    { type: "comparison", b: "c" },
  ]);
  expect(run(["compare", "a.jsonl"]).status).toBe(2);
});

test("results can be formatted, summarized and sampled", async ({ run }) => {
  const results = graded([true, false, false]);
  expect(run(["format", "-f", "junit"], results).stdout).toContain('tests="3" failures="2"');
  expect(run(["format", "-f", "markdown"], results).stdout).toContain("## c1: failed");
  expect(run(["summarize", "--json"], results).json()).toMatchObject({ passed: 1, failed: 2 });
  expect(run(["calibrate", "-s", "1", "-g", "regex:false", "--json"], results).json()).toMatchObject({
    failures: 2,
    disagreements: 1,
    samples: [{ result: { output: "false" }, second: { score: { pass: true } } }],
  });
});

test("the starter suite is well formed and even, and its references pass", async ({ run }) => {
  expect(run(["check", STARTER, "--json"]).json()).toEqual({ cases: 14, errors: [], warnings: [] });
  const { categories } = run(["balance", STARTER, "-k", "failureLabels", "--json"]).json();
  expect(categories.map(({ count }) => count)).toEqual(times(7, () => 2));
  expect(run(["validate-refs", STARTER, "-g", "contains"]).status).toBe(0);
});

test("check names every bad line", async ({ run }) => {
  const checked = run(
    ["check", "--json"],
    `${jsonl([{ id: "a", input: "x", hnit: "y" }, { id: "a", input: "x" }, { id: "b" }])}{`,
  );
  expect(checked.status).toBe(1);
  expect(checked.json()).toMatchObject({
    errors: [{ line: 2 }, { line: 3 }, { line: 4 }],
    warnings: [{ line: 1, message: "field hnit is ignored" }],
  });
});

test("schemas writes a JSON Schema of each format", async ({ run, folder }) => {
  expect(run(["schemas", "--split", "-o", "schemas"]).status).toBe(0);
  expect(readFileSync(path.join(folder, "schemas/Adapter.json"), "utf8")).toContain("outputEvents");
  expect(run(["schemas", "PromptCase"]).json().title).toBe("Case");
  expect(run(["schemas", "nonsense"]).status).toBe(2);
});
