import type { Reader } from "@/db";
import type { Agent } from "@/lib/agents/get-agent";
import { isFailureFinding, problemKeyOf } from "@/lib/diagnose/diagnosis/problem";
import { getDiagnosedTrace } from "@/lib/diagnose/diagnosis/get-diagnosed-trace";
import type { Problem } from "@/lib/diagnose/diagnosis/recurring-problems";
import { scoreKey } from "@/lib/diagnose/diagnosis/score-problems";
import { toolsOf } from "@/lib/diagnose/diagnosis/tools";
import { judgeRowsOf } from "@/lib/diagnose/judges/find-judges";
import { scoreNameOf } from "@/lib/diagnose/judges/judge";
import { LATENCY_FINDING_TYPES } from "@/lib/diagnose/latency/latency-findings";
import { listFeedback } from "@/lib/observe/feedback/list-feedback";
import { OUTCOME, REVIEW } from "@/lib/observe/scores/names";
import type { Trace } from "@/lib/observe/traces/trace";
import { isRefusal } from "@/lib/platform/core/errors";
import { cut } from "@/lib/platform/core/text";
import type { Case } from "./case";
import { answerOf, caseFromTrace } from "./case-from-trace";
import { answerHash, repeatedFault, type ReplayCheck, type ToolCheck } from "./replay-check";

const MAX_COMPLAINTS = 5;

export interface RunCase {
  content: Case;
  answer: string;
  check: ReplayCheck;
}

async function toolCheck(db: Reader, problem: Problem, trace: Trace): Promise<ToolCheck | null> {
  if (problem.kind === "tool") return { kind: "no_tool_error", tool: problem.key.slice("tool:".length) };
  const finding = trace.findings.find((each) => problemKeyOf(each) === problem.key);
  if (!finding || isFailureFinding(finding)) return null;
  const { type, tool } = finding;
  // The gate's key may not read an agent's schemas, so the case carries the one that it needs.
  const tools = (await toolsOf(db, trace.agentId)).map((spec) =>
    spec.name === tool ? spec : { ...spec, description: null, inputSchema: null, outputSchema: null },
  );
  return { kind: "no_finding", type, tool, tools };
}

async function complaintsOf(db: Reader, problem: Problem, trace: Trace): Promise<string[]> {
  const feedback = (
    await listFeedback(db, { agentId: trace.agentId, traceId: trace.id, limit: MAX_COMPLAINTS })
  ).items;
  const isAgainst = ({ name, value }: Trace["scores"][number]) =>
    scoreKey(name) === problem.key || ([OUTCOME, REVIEW].includes(name) && value < 0.5);
  const all = [
    trace.success ? null : trace.outcome?.reason,
    ...trace.scores.filter(isAgainst).map((score) => score.comment),
    ...feedback.flatMap((entry) => entry.corrections),
    problem.kind === "finding" && trace.findings.find((each) => problemKeyOf(each) === problem.key)?.message,
  ];
  return [...new Set(all.flatMap((text) => (text ? cut(text, 600) : [])))].slice(0, MAX_COMPLAINTS);
}

/** Null where a replay cannot show the problem: the gate compares times by itself. */
async function checkFor(db: Reader, problem: Problem, trace: Trace): Promise<ReplayCheck | null> {
  if (Object.hasOwn(LATENCY_FINDING_TYPES, problem.key.slice("finding:".length))) return null;
  const answer = answerOf(trace);
  const wrongAnswerHash = answerHash(answer);
  const isMute = answer === "" && !trace.steps.some(({ kind, output }) => kind === "llm" && output !== null);
  const hasThrown = !trace.success && (trace.error !== null || trace.incomplete || isMute);
  if (hasThrown && problem.kind !== "finding") return { kind: "no_error", wrongAnswerHash };

  // A check that passes the very run that it was made from would pass anything.
  const check = await toolCheck(db, problem, trace);
  const hasCalls = trace.steps.some(({ kind }) => kind === "tool");
  if (check && hasCalls && repeatedFault(check, { ...trace, context: undefined })) return check;

  const judges = problem.kind === "score" ? await judgeRowsOf(db, trace.agentId) : [];
  const judge = judges.find((row) => scoreKey(scoreNameOf(row)) === problem.key);
  if (judge) return { kind: "judge", definition: judge.definition };
  return {
    kind: "better_answer",
    wrongAnswerHash,
    complaints: await complaintsOf(db, problem, trace),
  };
}

/**
 * The case of a run that had the problem or, with none given, of one that passed. Only the second has a reference.
 * Null if the run is gone or cannot be replayed.
 */
export async function caseOfRun(
  db: Reader,
  agent: Agent,
  traceId: string,
  problem: Problem | null,
): Promise<RunCase | null> {
  try {
    const trace = await getDiagnosedTrace(db, traceId);
    const [plain, answer] = [caseFromTrace(trace), answerOf(trace)];
    const check = problem ? await checkFor(db, problem, trace) : ({ kind: "reference" } as const);
    if (!check || trace.agentId !== agent.id || !(problem || answer)) return null;
    const content = {
      ...plain,
      ...(!problem && { reference: answer }),
      metadata: { ...plain.metadata, check },
    };
    return { content, answer, check };
  } catch (error) {
    if (isRefusal(error)) return null;
    throw error;
  }
}
