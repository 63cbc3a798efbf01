import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import type { RunnerOptions } from "@/cli/eval/run/options";
import { judgeGate } from "@/lib/evaluate/gate";
import type { Budget } from "@/lib/evaluate/gate-budget";
import type { Arms } from "@/lib/evaluate/gate-trials";
import { gateOutcome, type Gate } from "@/lib/evaluate/gate-verdict";
import { MAX_RESULTS, type Result } from "@/lib/evaluate/result";
import { MAX_BATCH_BYTES } from "@/lib/http/body";
import { plural } from "@/lib/platform/core/format";
import { stringifyJson } from "@/lib/platform/core/json";
import type { Page } from "@/lib/platform/core/paging";
import { withQuery } from "@/lib/platform/core/paths";
import type { Patch } from "@/lib/release/patches/patch";
import type { PatchConfigs } from "@/lib/release/patches/patch-configs";
import { request } from "../../client";
import { printableLine } from "../../printable";
import { readCases } from "../jsonl";
import { createRunner, type Runner } from "../run/runner";
import { runArms } from "./run-arms";

export interface GateOptions extends RunnerOptions, Budget {
  patch?: string;
  watch?: boolean;
  agent?: string;
  json?: boolean;
}

const POLL_MS = 2000;
const RETRY_MS = 60_000;

const sourceFor = (source: string | undefined, patch: Patch): string => source ?? `suite:${patch.agentId}`;
const suiteName = (source: string): string =>
  source.startsWith("suite:") ? source.slice("suite:".length) : path.parse(source).name;

async function gradedRunner(options: GateOptions): Promise<Runner> {
  const runner = await createRunner(options);
  if (!runner.isGraded) throw new Error("A gate needs a --grader.");
  return runner;
}

/** The verdict needs only grades and times, so a report that is too large loses its reruns' content. */
function splitArms({ base, candidate }: Arms, caseCount: number): { first: Arms; reruns: Arms } {
  const isTooLarge = Buffer.byteLength(stringifyJson([base, candidate])) > 0.9 * MAX_BATCH_BYTES;
  const rest = (results: Result[]): Result[] =>
    results
      .slice(caseCount)
      .map((each) => (isTooLarge ? { ...each, input: "", output: "", trajectory: [] } : each));
  return {
    first: { base: base.slice(0, caseCount), candidate: candidate.slice(0, caseCount) },
    reruns: { base: rest(base), candidate: rest(candidate) },
  };
}

async function gate(
  runner: Runner,
  source: string,
  { id, title }: Patch,
  { json, maxTrials: wanted, margin }: GateOptions,
): Promise<boolean> {
  const cases = await readCases(source);
  const configs = await request<PatchConfigs>("GET", `/patches/${id}/configs`);
  const ids = cases.map((each) => each.id);
  const maxTrials = Math.min(wanted, 1 + Math.floor(MAX_RESULTS / cases.length));
  if (maxTrials < wanted)
    console.error(`The server takes at most ${plural(maxTrials, "trial")} of this many cases.`);
  const rule = { maxTrials, margin, latencyMargin: configs.latencyMargin };
  const arms = await runArms(
    (arm, some) => {
      const config = arm === "base" ? "base" : "patched";
      console.error(printableLine(`"${title}": ${plural(some.length, "case")} under the ${config} config.`));
      return runner.run(some, { config: configs[arm] });
    },
    cases,
    (soFar) => judgeGate(ids, soFar, rule).next,
  );
  const verdict = await request<Gate>("POST", `/patches/${id}/gate`, {
    suite: suiteName(source),
    caseIds: source.startsWith("suite:") ? null : ids,
    fingerprint: configs.fingerprint,
    maxTrials,
    margin,
    ...splitArms(arms, cases.length),
  });
  const advice = verdict.inconclusive ? ["Raise --max-trials, or add cases."] : [];
  const lines = [`${gateOutcome(verdict)}: ${title}.`, verdict.summary, ...verdict.reasons, ...advice];
  console.log(
    json
      ? stringifyJson({ patchId: id, ...verdict })
      : lines.map((line) => printableLine(line, 500)).join("\n"),
  );
  return verdict.passed;
}

export async function gateOne(
  source: string | undefined,
  id: string,
  options: GateOptions,
): Promise<boolean> {
  const runner = await gradedRunner(options);
  const patch = await request<Patch>("GET", `/patches/${encodeURIComponent(id)}`);
  if (patch.status !== "proposed")
    throw new Error(`This patch is ${patch.status}; only a waiting one can be gated.`);
  return gate(runner, sourceFor(source, patch), patch, options);
}

/** Runs until it is stopped. A fault with one patch, or with the server, is told and tried again later. */
export async function watchPatches(source: string | undefined, options: GateOptions): Promise<never> {
  if (!options.agent) throw new Error("--watch needs --agent, since a target runs one agent.");
  const runner = await gradedRunner(options);
  const list = () =>
    request<Page<Patch>>(
      "GET",
      withQuery("/patches", { agentId: options.agent, status: "proposed", limit: 100 }),
    );
  const failedAt = new Map<string, number>();
  console.error(`Watching for patches to ${options.agent}.`);

  for (let waiting = (await list()).items; ;) {
    for (const patch of waiting.filter(({ files }) => !files).reverse()) {
      const cases = sourceFor(source, patch);
      if (
        patch.gates.some(({ suite }) => suite === suiteName(cases)) ||
        Date.now() - (failedAt.get(patch.id) ?? 0) < RETRY_MS
      )
        continue;
      await gate(runner, cases, patch, options).catch((error: Error) => {
        failedAt.set(patch.id, Date.now());
        console.error(`ratchet: "${patch.title}": ${error.message}`);
      });
    }
    await sleep(POLL_MS);
    waiting = await list().then(
      (page) => page.items,
      async (error: Error) => (console.error(`ratchet: ${error.message}`), sleep(5 * POLL_MS, [])),
    );
  }
}
