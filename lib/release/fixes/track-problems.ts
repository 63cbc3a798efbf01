import { desc, eq } from "drizzle-orm";
import { z } from "zod";
import { patches, rollouts, type Reader } from "@/db";
import type { Agent } from "@/lib/agents/get-agent";
import { rankedProblems } from "@/lib/diagnose/diagnosis/ranked-problems";
import { problemSchema, type Problem } from "@/lib/diagnose/diagnosis/recurring-problems";
import { formatCount, formatPercent, plural } from "@/lib/platform/core/format";
import type { Range } from "@/lib/platform/core/time";
import { workerQuery } from "@/lib/platform/core/workers";
import type { PatchEvidence } from "@/lib/release/patches/patch";
import { inEffect, patchedVersions } from "@/lib/release/patches/patched-versions";
import { countProblem } from "./count-problem";
import { fixOutcome, together } from "./fix-outcome";

const READ_PATCHES = 500;
const WEIGHED_FIXES = 3;

export const trackedProblemSchema = problemSchema
  .extend({
    status: z.enum(["open", "fix_waiting", "fix_on_trial", "fixed", "reopened"]),
    statusReason: z.string().nullable().describe("What became of its last fix"),
    patchId: z.string().nullable().describe("The fix that is under way, or else the last one"),
  })
  .meta({ id: "Problem" });

export type TrackedProblem = z.infer<typeof trackedProblemSchema>;
type Standing = Pick<TrackedProblem, "status" | "statusReason" | "patchId">;
type Fix = Awaited<ReturnType<typeof recentPatches>>[number];

const UNITS: Partial<Record<Problem["kind"], string>> = {
  tool: "call",
  score: "scored run",
  feedback: "review",
};
const ENDINGS: Partial<Record<Fix["status"], string>> = {
  rolled_back: "Its last fix was rolled back.",
  rejected: "Its last fix was rejected.",
  stale: "Its last fix was written for an older version.",
  delivered: "Its last fix went to the repository as a pull request, which no rollout watches.",
};

async function recentPatches(db: Reader, agentId: string) {
  const { id, status, closedAt, revertedAt, evidence } = patches;
  const rows = await db
    .select({ id, status, closedAt, revertedAt, evidence, version: rollouts.version, at: rollouts.startedAt })
    .from(patches)
    .leftJoin(rollouts, eq(rollouts.patchId, id))
    .where(eq(patches.agentId, agentId))
    .orderBy(desc(id))
    .limit(READ_PATCHES);
  return rows.map((row) => ({ ...row, evidence: row.evidence as PatchEvidence }));
}

async function weighFix(
  db: Reader,
  agent: Agent,
  problem: Problem,
  fix: Fix,
  now: number,
): Promise<Standing> {
  const history = await patchedVersions(db, agent.id);
  const versions = [...history.keys()].filter((version) => inEffect(history, version).has(fix.version!));
  const kept = { triedAt: fix.at!, keptAt: fix.closedAt!, versions };
  const counts = await countProblem(db, agent, problem, kept, now);
  const outcome = fixOutcome(counts);

  const { before, trial, since, withoutFix } = counts;
  const { runs, cases } = outcome === "returned" ? since : together(trial, since);
  const unit = UNITS[problem.kind] ?? "run";
  const figures = [
    runs === 0
      ? `There is no ${unit} with the fix yet.`
      : `It is in ${formatCount(cases)} of ${plural(runs, unit)} with the fix${before.cases > 0 ? `, against ${formatPercent(before.cases / Math.max(before.runs, before.cases))} before` : ""}.`,
    withoutFix.cases > 0 &&
      `It was also in ${plural(withoutFix.cases, unit)} on an older or unknown version.`,
  ];
  const [status, opening] = (
    {
      held: ["fixed", `Fixed in v${fix.version}.`],
      returned: ["reopened", `It came back after the fix in v${fix.version}.`],
      stayed: ["open", `The patch in v${fix.version} was kept, but did not halve it.`],
    } as const
  )[outcome];
  const statusReason = [opening, ...(problem.kind === "budget" ? [] : figures)].filter(Boolean).join(" ");
  return { status, statusReason, patchId: fix.id };
}

/** `fixes` are the patches for this problem, newest first. */
async function standingOf(
  db: Reader,
  agent: Agent,
  problem: Problem,
  fixes: Fix[],
  now: number,
): Promise<Standing> {
  const kept = fixes.filter(({ status }) => status === "kept");
  const inUse = kept.filter(({ revertedAt }) => revertedAt === null);
  let standing: Standing | undefined;
  // A patch that names no problem aims at the commonest failure, so the first that held has the credit.
  for (const fix of inUse.slice(0, WEIGHED_FIXES).reverse()) {
    standing = await weighFix(db, agent, problem, fix, now);
    if (standing.status === "fixed") return standing;
  }
  if (kept[0] && kept[0] !== inUse[0]) {
    const statusReason = `The fix in v${kept[0].version} was reverted.`;
    standing = { status: "reopened", statusReason, patchId: kept[0].id };
  }
  standing ??= {
    status: "open",
    statusReason: (fixes[0] && ENDINGS[fixes[0].status]) ?? null,
    patchId: fixes[0]?.id ?? null,
  };

  const onTrial = fixes.find(({ status }) => status === "verifying");
  if (onTrial) return { ...standing, status: "fix_on_trial", patchId: onTrial.id };
  // A patch that only happens to aim at the problem must not hide that it is back.
  const all = fixes.filter(({ status }) => status === "proposed" || status === "delivering");
  const waiting =
    all.find(({ evidence }) => evidence.problemKey === problem.key) ??
    (standing.status === "reopened" ? undefined : all[0]);
  return waiting ? { ...standing, status: "fix_waiting", patchId: waiting.id } : standing;
}

/** Where each problem stands follows from its patches and its runs, so nothing is stored that could go stale. */
export async function trackProblems(
  db: Reader,
  agent: Agent,
  problems: Problem[],
  now: number,
): Promise<TrackedProblem[]> {
  const all = problems.length > 0 ? await recentPatches(db, agent.id) : [];
  const tracked: TrackedProblem[] = [];
  for (const problem of problems) {
    const fixes = all.filter(({ evidence }) =>
      [evidence.problemKey, evidence.aim?.key].includes(problem.key),
    );
    tracked.push({ ...problem, ...(await standingOf(db, agent, problem, fixes, now)) });
  }
  return tracked;
}

/** What to fix first, and then what is fixed. */
async function readProblems(db: Reader, agent: Agent, range: Range, now: number): Promise<TrackedProblem[]> {
  const tracked = await trackProblems(db, agent, await rankedProblems(db, agent, range, now), now);
  return tracked.sort((a, b) => Number(a.status === "fixed") - Number(b.status === "fixed"));
}

export const listProblems = workerQuery("listProblems", readProblems);
