import type { Reader } from "@/db";
import { getStableVersion } from "@/lib/agents/configs/versions";
import type { Agent } from "@/lib/agents/get-agent";
import { getProblem } from "@/lib/diagnose/diagnosis/ranked-problems";
import { countSides, problemSuite } from "@/lib/evaluate/add-problem-cases";
import type { Gate } from "@/lib/evaluate/gate-verdict";
import { checkOf, needsModel, needsToolCalls } from "@/lib/evaluate/replay-check";
import { casesOf } from "@/lib/evaluate/suites";
import { tracesById } from "@/lib/observe/traces/get-trace";
import type { TraceSummary } from "@/lib/observe/traces/trace";
import { workerQuery } from "@/lib/platform/core/workers";
import { latestJobs, type Job } from "@/lib/platform/jobs/jobs";
import { editableTexts } from "@/lib/propose/suggestions/ask-for-edits";
import { trackProblems, type TrackedProblem } from "@/lib/release/fixes/track-problems";
import { getIntegration } from "@/lib/release/integrations";
import { patchReview, type PatchReview } from "@/lib/release/patches/patch-review";

const OFFERED_PATHS = 30;

export const STEPS = ["cases", "fix", "gate", "approval", "verdict"] as const;
export type Step = (typeof STEPS)[number];

export interface ProblemView {
  problem: TrackedProblem;
  examples: TraceSummary[];
  suite: { name: string; failing: number; passing: number; forModel: number; needsToolCalls: boolean } | null;
  /** The fix that is under way, or that holds. One that came to nothing leaves the path to start again. */
  fix: PatchReview | null;
  /** The fix's verdict on this problem's suite, or else on another. */
  gate: Gate | null;
  next: Step | null;
  model: { provider: string; name: string } | null;
  /** The config's texts, while a model may edit none of them. */
  lockedTexts: string[] | null;
  jobs: Job[];
}

function nextStep({ suite, fix, gate }: Pick<ProblemView, "suite" | "fix" | "gate">): Step | null {
  if (!fix) return suite ? "fix" : "cases";
  const { status, files } = fix.patch;
  if (status === "kept") return null;
  if (status !== "proposed") return "verdict";
  if (files || gate?.passed) return "approval";
  return suite || gate ? "gate" : "cases";
}

/** One problem, and how far along the path to a kept fix it is. */
async function readProblemView(db: Reader, agent: Agent, key: string, now: number): Promise<ProblemView> {
  const problem = (await trackProblems(db, agent, [await getProblem(db, agent, key, now)], now))[0]!;
  const name = problemSuite(agent.id, key);
  const cases = (await casesOf(db, name)) ?? [];
  const suite =
    cases.length === 0
      ? null
      : {
          ...{ name, ...countSides(cases), forModel: cases.filter(needsModel).length },
          needsToolCalls: cases.map(checkOf).some(needsToolCalls),
        };
  const isUnfixed = problem.status === "open" || problem.status === "reopened";
  const fix = isUnfixed ? null : await patchReview(db, problem.patchId!);
  const gates = fix?.patch.gates ?? [];
  const gate =
    gates.find((each) => !each.passed) ?? gates.find((each) => each.suite === name) ?? gates[0] ?? null;

  const model = await getIntegration(db, "model");
  const config = agent.stableVersion === null ? {} : (await getStableVersion(db, agent)).config;
  const textsUnder = (paths: string[]) => Object.keys(editableTexts(config, paths));
  const isLocked = textsUnder(agent.settings.model.editablePaths).length === 0;
  return {
    ...{ problem, suite, fix, gate, next: nextStep({ suite, fix, gate }) },
    examples: await tracesById(db, problem.traceIds),
    model: model && { provider: model.provider, name: model.model },
    lockedTexts: isLocked ? textsUnder([""]).slice(0, OFFERED_PATHS) : null,
    jobs: await latestJobs(db, agent.id, key),
  };
}

export const problemView = workerQuery("problemView", readProblemView);
