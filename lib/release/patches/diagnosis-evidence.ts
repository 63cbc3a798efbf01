import type { WriteContext } from "@/lib/platform/core/context";
import { DAY } from "@/lib/platform/core/time";
import { commonestFailure } from "@/lib/diagnose/diagnosis/commonest-failure";
import { describeProblem } from "@/lib/diagnose/diagnosis/problem";
import { getProblemRecord } from "@/lib/diagnose/diagnosis/problem-records";
import { recurringProblems } from "@/lib/diagnose/diagnosis/recurring-problems";
import type { Evidence } from "./patch";

const ATTACHED = 5;

/** What a new patch aims at, and the agent's worst problems of the last day. */
export async function diagnosisEvidence(
  { tx, now }: WriteContext,
  agentId: string,
  traceIds: string[],
  aimKey: string | null | undefined,
): Promise<Pick<Evidence, "aim" | "findings">> {
  const problems = await recurringProblems(tx, agentId, { from: now - DAY, to: now + 1 });
  return {
    aim: aimKey
      ? { key: aimKey, title: describeProblem((await getProblemRecord(tx, agentId, aimKey)).example).title }
      : await commonestFailure(tx, traceIds),
    findings: problems.slice(0, ATTACHED).map(({ key, title, runs }) => ({ key, title, runs: runs! })),
  };
}
