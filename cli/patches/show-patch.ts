import { diffConfigs, diffLines, type Difference } from "@/lib/agents/configs/diff";
import { gateOutcome, type Gate } from "@/lib/evaluate/gate-verdict";
import { partsOf } from "@/lib/release/patches/parts";
import type { Patch } from "@/lib/release/patches/patch";
import type { PatchConfigs } from "@/lib/release/patches/patch-configs";
import type { Rollout } from "@/lib/release/rollouts/rollout";
import { call, patchRoute } from "./call";
import { describeReview, describeStatus } from "./describe";
import { printResult, table, type JsonFlag } from "./terminal";

const SIGNS = { added: "+ ", removed: "- ", same: "  ", gap: "..." };

export async function showPatch(id: string, flags: JsonFlag): Promise<void> {
  const patch = await call<Patch>("GET", patchRoute(id));
  const [{ url, cautions }, diff] = await Promise.all([
    call<{ url: string; cautions: string[] }>("GET", `${patchRoute(id)}/status`),
    differencesOf(patch),
  ]);
  const facts = Object.entries({
    Title: patch.title,
    Agent: patch.agentId,
    Status: describeStatus(patch),
    Verdict: patch.rollout?.verdict,
    Proposer: `${patch.proposer} (${patch.proposedBy})`,
    Kind: patch.changeKind,
    Risk: patch.risk,
    Base: patch.baseVersion && `version ${patch.baseVersion}`,
    Page: url,
    "Pull request": patch.pullRequestUrl,
    Issue: patch.issueUrl,
  }).flatMap(([name, value]) => (value ? [[name, value]] : []));

  printResult(flags, { ...patch, url, cautions, diff }, [
    ...table(facts),
    ...section("Cautions", cautions),
    ...section("Rationale", [patch.rationale]),
    ...section("Root cause", patch.rootCause ? [patch.rootCause] : []),
    ...section("Diff", diff.flatMap(describeDifference)),
    ...section("Parts", table(partsOf(patch).map(({ name, path }) => [name, path]))),
    ...section("Gate", patch.gates.length > 0 ? patch.gates.flatMap(describeGate) : ["Not run."]),
    ...section("Review", patch.review ? describeReview(patch.review) : []),
    ...section("Verdict", patch.rollout ? describeVerdict(patch.rollout) : []),
  ]);
}

async function differencesOf({ id, files }: Patch): Promise<Difference[]> {
  if (files)
    return files.map(({ path, find, replace }) => ({ path, before: find || undefined, after: replace }));
  const { base, candidate } = await call<PatchConfigs>("GET", `${patchRoute(id)}/configs`);
  return diffConfigs(base, candidate);
}

const linesOf = (text: string): string[] => text.split(/\r?\n/);

function section(heading: string, texts: string[]): string[] {
  return texts.length > 0 ? ["", heading, ...texts.flatMap(linesOf).map((line) => `  ${line}`)] : [];
}

function describeDifference(difference: Difference): string[] {
  return [
    difference.isOrder ? `${difference.path} (order of keys)` : difference.path,
    ...diffLines(difference).flatMap(({ kind, text }) => linesOf(text).map((line) => SIGNS[kind] + line)),
  ];
}

function describeGate(gate: Gate): string[] {
  return [`${gate.suite} ${gateOutcome(gate).toLowerCase()}: ${gate.summary}`, ...gate.reasons];
}

function describeVerdict({ reason, referral, assessment }: Rollout): string[] {
  const waiting = referral ? `Left to an operator: ${referral.reason}` : "None yet.";
  return [...new Set([reason ?? waiting, assessment.summary, ...assessment.warnings])];
}
