import { and, desc, eq, gte, isNotNull, lt, or } from "drizzle-orm";
import { scores as scoreTable, type Reader } from "@/db";
import type { Agent } from "@/lib/agents/get-agent";
import { findProblem } from "@/lib/diagnose/diagnosis/ranked-problems";
import type { Problem } from "@/lib/diagnose/diagnosis/recurring-problems";
import { getIncident } from "@/lib/diagnose/incidents/find-incidents";
import { listFeedback } from "@/lib/observe/feedback/list-feedback";
import { scoreIn } from "@/lib/observe/metrics/score-figures";
import { scoredMetrics } from "@/lib/observe/metrics/scored-metrics";
import { scoresOfRuns } from "@/lib/observe/scores/find-scores";
import { OUTCOME, REVIEW } from "@/lib/observe/scores/names";
import { countingScores } from "@/lib/observe/scores/score";
import { countedScores, type CountedScore } from "@/lib/observe/scores/scored-runs";
import { mapTraces } from "@/lib/observe/traces/get-trace";
import { stringifyJson } from "@/lib/platform/core/json";
import { cut } from "@/lib/platform/core/text";
import { DAY } from "@/lib/platform/core/time";
import { listProblems } from "@/lib/release/fixes/track-problems";
import { listPatches } from "@/lib/release/patches/find-patches";
import { partsOf } from "@/lib/release/patches/parts";
import { shownStatus } from "@/lib/release/patches/shown-status";

const LOOK_BACK = 7 * DAY;
const EXAMPLES = 3;
const REVIEWS = 10;
const REVIEWS_FROM = 30 * DAY;

const brief = (value: unknown): string | undefined =>
  value == null ? undefined : cut(typeof value === "string" ? value : stringifyJson(value), 600);

async function describeRuns(db: Reader, ids: string[], counted: CountedScore[]): Promise<object[]> {
  const names = [OUTCOME, REVIEW, ...counted.map(({ name }) => name)];
  const scores = (await scoresOfRuns(db, ids)).filter((score) => names.includes(score.name));
  return mapTraces(db, ids, ({ id, task, input, output, error, steps }) => ({
    ...{ task: brief(task), input: brief(input), output: brief(output), error: brief(error) },
    scores: countingScores(scores.filter(({ runId }) => runId === id)).map(({ name, value, comment }) => ({
      name,
      value,
      comment: brief(comment),
    })),
    steps: steps.slice(-8).map((step) => ({
      name: brief(step.name),
      input: brief(step.input),
      output: brief(step.output),
      error: brief(step.error),
    })),
  }));
}

/** The latest runs that a reviewer failed or wrote a note on. */
async function describeReviews(db: Reader, agentId: string, now: number): Promise<object[]> {
  const { runId, name, value, comment, at } = scoreTable;
  const reviews = await db
    .select({ runId, value, comment })
    .from(scoreTable)
    .where(
      and(
        eq(scoreTable.agentId, agentId),
        eq(name, REVIEW),
        gte(at, now - REVIEWS_FROM),
        or(isNotNull(comment), lt(value, 0.5)),
      ),
    )
    .orderBy(desc(at))
    .limit(REVIEWS);
  const runs = await mapTraces(
    db,
    reviews.flatMap((review) => review.runId ?? []),
    ({ id, task, input, output }) => ({ id, input: brief(input ?? task), output: brief(output) }),
  );
  return reviews.map((review) => {
    const run = runs.find(({ id }) => id === review.runId);
    return {
      ...{ passed: review.value >= 0.5, note: brief(review.comment) },
      ...{ input: run?.input, output: run?.output },
    };
  });
}

export interface Gathered {
  evidence: object;
  problemKey?: string;
  writtenFor?: string;
  incidentId?: string;
  traceIds: string[];
  occurrences?: number;
}

/** What a model is shown of an agent's trouble, within a bounded size. */
export async function gatherEvidence(
  db: Reader,
  agent: Agent,
  subject: string,
  now: number,
): Promise<Gathered> {
  const range = { from: now - LOOK_BACK, to: now + 1 };
  const problems = (await listProblems(db, agent, range, now)).filter(({ status }) => status !== "fixed");
  const incident = subject.startsWith("incident:")
    ? await getIncident(db, subject.slice("incident:".length))
    : null;
  const asked = incident ? incident.problemKey : subject;
  const focus =
    problems.find(({ key }) => key === asked) ??
    (asked?.includes(":") ? await findProblem(db, agent, asked, now) : null) ??
    (incident ? undefined : problems[0]);
  // A tool's own entry has no runs of its own; those of its findings stand in.
  const witness =
    focus?.kind === "tool"
      ? problems.find(({ key, kind }) => kind === "finding" && key.endsWith(focus.key.slice("tool".length)))
      : focus;
  const traceIds = incident?.evidence.traceIds ?? witness?.traceIds ?? [];

  const describe = ({ kind, title, detail, runs, trend }: Problem) => ({
    kind,
    title,
    detail: brief(detail),
    runs,
    trend,
  });
  const feedback = (await listFeedback(db, { agentId: agent.id, limit: 100 })).items.sort(
    (a, b) => Number(b.fromPerson) - Number(a.fromPerson),
  );
  const patches = (await listPatches(db, { agentId: agent.id, limit: 10 })).items;
  const counted = countedScores(agent.settings.scores);
  const { scores: levels, versions } = await scoredMetrics(db, agent, range, { points: 1 });
  const onStable = versions.find(({ version }) => version === agent.stableVersion)?.scores ?? {};
  const exampleIds = traceIds.slice(0, EXAMPLES);
  const badlyScored = problems.flatMap((problem) =>
    problem.kind === "score" ? problem.traceIds.slice(0, 2) : [],
  );
  const evidence = {
    problemToCure: incident
      ? { title: incident.title, summary: brief(incident.summary), changes: incident.evidence.changes }
      : focus && describe(focus),
    exampleRuns: await describeRuns(db, exampleIds, counted),
    ...(counted.length > 0 && {
      countedScores: counted.map((score) => ({
        ...score,
        lastWeek: scoreIn(levels, score.name),
        onStableVersion: scoreIn(onStable, score.name),
      })),
      otherBadlyScoredRuns: await describeRuns(
        db,
        [...new Set(badlyScored)].filter((id) => !exampleIds.includes(id)).slice(0, EXAMPLES),
        counted,
      ),
    }),
    reviews: await describeReviews(db, agent.id, now),
    otherProblems: problems
      .filter((problem) => problem !== focus)
      .slice(0, 8)
      .map(describe),
    feedback: feedback.slice(0, 15).map(({ fromPerson, outcome, corrections, suggestions }) => ({
      ...{ from: fromPerson ? "person" : "agent", outcome },
      ...{ corrections: brief(corrections), suggestions: brief(suggestions) },
    })),
    earlierPatches: patches.map((patch) => ({
      title: patch.title,
      fate: shownStatus(patch),
      verdict: patch.rollout?.verdict,
      why: brief(patch.closedReason),
      gate: brief(patch.gates.flatMap((gate) => gate.reasons).join(" ") || null),
      edits: brief(partsOf(patch)),
      effect: patch.effects.at(-1)?.rating,
    })),
  };
  const isMeasurable = witness?.kind === "failure" || witness?.kind === "finding";
  return {
    evidence,
    traceIds,
    problemKey: isMeasurable ? witness.key : undefined,
    writtenFor: focus?.key,
    incidentId: incident?.id,
    occurrences: witness?.runs ?? undefined,
  };
}
