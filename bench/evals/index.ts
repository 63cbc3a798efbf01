import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import type { Comparison } from "@/lib/evaluate/compare";
import type { PassRates } from "@/lib/evaluate/pass-rates";
import type { Result } from "@/lib/evaluate/result";
import { printTable } from "../markdown-table";
import { measureGate } from "./gate-rates";
import { readTauBench } from "./tau-bench";

const PUBLISHED = ["0.420", "0.273", "0.220", "0.200"];
const CLI = path.join(import.meta.dirname, "../../cli/main.ts");

const [file, runs = "500", seed = "20261"] = process.argv.slice(2);
if (!file) {
  console.error("Usage: tsx bench/evals/index.ts <tau-bench's gpt-4o-airline.json> [runs] [seed]");
  process.exit(2);
}
const results = readTauBench(file);
const folder = mkdtempSync(path.join(tmpdir(), "ratchet-bench-"));
process.on("exit", () => rmSync(folder, { recursive: true }));

function save(name: string, lines: Result[]): string {
  const saved = path.join(folder, `${name}.jsonl`);
  writeFileSync(saved, lines.map((line) => `${JSON.stringify(line)}\n`).join(""));
  return saved;
}

function ratchetEval<Report>(...args: string[]): Report {
  const command = ["--import", "tsx", CLI, "eval", ...args, "--json"];
  const { stdout, stderr } = spawnSync(process.execPath, command, { encoding: "utf8" });
  if (!stdout) throw new Error(stderr);
  return JSON.parse(stdout) as Report;
}

const {
  passAtK,
  passHatK,
  cases: tallies,
} = ratchetEval<PassRates>("trials", "--results", save("all", results));
printTable(
  ["k", "pass@k", "pass^k", "Published pass^k"],
  PUBLISHED.map((published, index) => [
    index + 1,
    passAtK[index]!.toFixed(3),
    passHatK[index]!.toFixed(3),
    published,
  ]),
);

const trials = PUBLISHED.map((_, trial) =>
  save(
    `trial-${trial}`,
    results.filter(({ metadata }) => metadata.trial === trial),
  ),
);
const pairs = trials.flatMap((base, a) =>
  trials.slice(a + 1).map((other, offset) => ({
    name: `${a} and ${a + 1 + offset}`,
    ...ratchetEval<{ comparisons: Comparison[] }>("compare", base, other).comparisons[0]!,
  })),
);
printTable(
  ["Trials", "Fixed", "Broken", "Difference", "95% interval", "Significant"],
  pairs.map(({ name, cases, difference, interval, significant }) => [
    name,
    ...["fixed", "broken"].map((kind) => cases.filter(({ change }) => change === kind).length),
    difference!.toFixed(2),
    interval!.map((edge) => edge.toFixed(2)).join(" to "),
    significant ? "yes" : "no",
  ]),
);

const rates = tallies.map(({ passes, trials: count }) => passes / count);
const meetsTargets = await measureGate(rates, Number(runs), Number(seed));

const isAsPublished = PUBLISHED.every((published, index) => passHatK[index]!.toFixed(3) === published);
if (!isAsPublished || !meetsTargets || pairs.some(({ significant }) => significant)) process.exitCode = 1;
