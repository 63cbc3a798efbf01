import type { Reader } from "@/db";
import type { Agent } from "@/lib/agents/get-agent";
import { limitsOf } from "@/lib/agents/settings/budget";
import { LIMITS } from "@/lib/diagnose/latency/budget";
import { feedbackSummary } from "@/lib/observe/feedback/list-feedback";
import type { Feedback } from "@/lib/observe/feedback/feedback";
import { summarizeFeedback, type FeedbackSummary } from "@/lib/observe/feedback/summarize";
import { Refusal } from "@/lib/platform/core/errors";
import { formatDuration, formatPercent, plural } from "@/lib/platform/core/format";
import { DAY, type Range } from "@/lib/platform/core/time";
import { latencyReport } from "./latency-report";
import { problemRecords } from "./problem-records";
import { readCounters } from "./read-counters";
import { recurringProblems, worstFirst, type Problem } from "./recurring-problems";
import { scoreProblems } from "./score-problems";
import { scorecards } from "./scorecards";

const LOOK_BACK = 7 * DAY;
const TITLES = { feedback: "Feedback says that this agent needs work", budget: "Over the latency budget" };

const OF_THE_AGENT = {
  heuristic: false,
  runs: null,
  share: null,
  trend: null,
  firstSeenAt: null,
  lastSeenAt: null,
  versions: [],
  traceIds: [],
};

function feedbackProblems({ patterns, needsWork, successRate, entries: total }: FeedbackSummary): Problem[] {
  const repeated = patterns.slice(0, 20).map(({ key, text, entries }): Problem => ({
    ...OF_THE_AGENT,
    key: `feedback:${key}`,
    kind: "feedback",
    severity: "medium",
    title: `Corrected ${entries.length} times: ${text.slice(0, 160)}`,
    detail: "",
    advice: "Put the correction into the prompt or skill text.",
    firstSeenAt: entries.at(-1)!.at,
    lastSeenAt: entries[0]!.at,
    traceIds: entries.flatMap((entry) => entry.traceId ?? []).slice(0, 5),
  }));
  const overall: Problem = {
    ...OF_THE_AGENT,
    key: "feedback",
    kind: "feedback",
    severity: "high",
    title: TITLES.feedback,
    detail: `${formatPercent(successRate)} of ${plural(total, "entry", "entries")} call the run a success.`,
    advice: "Read the corrections, under Feedback.",
  };
  return needsWork ? [overall, ...repeated] : repeated;
}

/** The entries that a problem of feedback rests on. */
export function feedbackBehind(key: string, entries: Feedback[]): Feedback[] {
  if (key === "feedback") return entries.filter(({ outcome }) => outcome !== "success");
  const { patterns } = summarizeFeedback(entries);
  return patterns.find((pattern) => `feedback:${pattern.key}` === key)?.entries ?? [];
}

export async function budgetProblems(db: Reader, agent: Agent, range: Range): Promise<Problem[]> {
  if (Object.keys(limitsOf(agent.settings.budget)).length === 0) return [];
  const { budget, bottlenecks } = await latencyReport(db, agent, range);
  // Turns and sessions over their budget are findings of their own runs. Of the rest, the gravest speaks for all.
  const broken = budget.checks.filter(
    ({ status, limit }) => status === "violated" && limit !== "turn" && limit !== "session",
  );
  if (broken.length === 0) return [];
  const problems = broken.map(({ severity }): Problem => ({
    ...OF_THE_AGENT,
    key: "budget",
    kind: "budget",
    severity,
    title: TITLES.budget,
    detail: broken
      .map(
        ({ limit, actualMs, limitMs }) =>
          `${LIMITS[limit].label} is ${formatDuration(actualMs)} against ${formatDuration(limitMs)}.`,
      )
      .join(" "),
    advice: bottlenecks[0]?.advice ?? "See where the time goes, under Latency.",
  }));
  return problems.sort(worstFirst).slice(0, 1);
}

function toolProblem({ name, quality, successRate, calls }: ReturnType<typeof scorecards>[number]): Problem {
  return {
    ...OF_THE_AGENT,
    key: `tool:${name}`,
    kind: "tool",
    severity: "high",
    title: `Rewrite the tool ${name}`,
    detail: `Its quality is ${quality}: ${formatPercent(successRate)} of ${plural(calls, "call")} succeed.`,
    advice: "Mend its code, or its description and schema.",
  };
}

/** One list of what to fix first, from failures, scores, findings, tools, budgets and feedback. */
export async function rankedProblems(
  db: Reader,
  agent: Agent,
  range: Range,
  now: number,
): Promise<Problem[]> {
  const counters = await readCounters(db, agent.id, range);
  const weakTools = scorecards(counters, [])
    .filter((card) => card.needsRewrite)
    .map(toolProblem);
  return [
    ...(await recurringProblems(db, agent.id, range, counters)),
    ...(await scoreProblems(db, agent, range)),
    ...weakTools,
    ...(await budgetProblems(db, agent, range)),
    ...feedbackProblems(await feedbackSummary(db, agent.id, now)),
  ].sort(worstFirst);
}

/** A problem that is a level, not a count, leaves the list once it is cured. Its fix must still be found. */
async function curedProblem(db: Reader, agentId: string, key: string, range: Range): Promise<Problem | null> {
  if (key === "feedback" || key === "budget")
    return {
      ...OF_THE_AGENT,
      key,
      kind: key,
      severity: "low",
      title: TITLES[key],
      detail: "It is not so now.",
      advice: "",
    };
  const tools = scorecards(await readCounters(db, agentId, range), []).map(toolProblem);
  return tools.find((problem) => problem.key === key) ?? null;
}

/** A problem as of the last week or, if it is older, as of when it last occurred. */
export async function findProblem(
  db: Reader,
  agent: Agent,
  key: string,
  now: number,
): Promise<Problem | null> {
  const [record] = await problemRecords(db, agent.id, [key]);
  const lastWeek = { from: now - LOOK_BACK, to: now + 1 };
  const earlier = record
    ? { from: record.lastSeenAt - LOOK_BACK, to: record.lastSeenAt + 1 }
    : { from: 0, to: now + 1 };
  for (const range of [lastWeek, earlier]) {
    const problems = record
      ? await recurringProblems(db, agent.id, range, undefined, key)
      : await rankedProblems(db, agent, range, now);
    const found = problems.find((problem) => problem.key === key);
    if (found) return found;
  }
  return curedProblem(db, agent.id, key, earlier);
}

export async function getProblem(db: Reader, agent: Agent, key: string, now: number): Promise<Problem> {
  const problem = await findProblem(db, agent, key, now);
  if (!problem) throw new Refusal("invalid", "problemKey: is not the key of a problem of this agent");
  return problem;
}
