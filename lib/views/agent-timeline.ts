import { and, eq, gte, lt } from "drizzle-orm";
import { scores, traces, type Reader } from "@/db";
import type { Agent } from "@/lib/agents/get-agent";
import { agentHexagram } from "@/lib/diagnose/hexagram/agent-hexagram";
import type { Hexagram } from "@/lib/diagnose/hexagram/hexagram";
import { latencyTarget } from "@/lib/diagnose/hexagram/latency-target";
import { incidentsInRange } from "@/lib/diagnose/incidents/find-incidents";
import type { Incident } from "@/lib/diagnose/incidents/incident";
import { scoreIn, type ScoreFigures } from "@/lib/observe/metrics/score-figures";
import { scoredMetrics, type ScoredMetrics } from "@/lib/observe/metrics/scored-metrics";
import type { Figures } from "@/lib/observe/metrics/tally";
import { OUTCOME } from "@/lib/observe/scores/names";
import { countedScores, type CountedScore } from "@/lib/observe/scores/scored-runs";
import type { Range } from "@/lib/platform/core/time";
import { workerQuery } from "@/lib/platform/core/workers";
import type { Event } from "@/lib/platform/events/event";
import { eventsInRange } from "@/lib/platform/events/list-events";

export interface TimelinePoint extends Range, Figures {
  scores: ScoreFigures;
  /** The state at the point's end. Null where there were no runs. */
  state: Pick<Hexagram, "binary" | "name" | "health" | "summary"> | null;
}

export interface Marker {
  at: number;
  kind: "trial" | "kept" | "rollback";
  label: string;
  summary: string;
}

export interface Timeline {
  metrics: ScoredMetrics;
  counted: CountedScore[];
  /** Whether a run in the range has an outcome or a counted score. If not, success means only "no error". */
  isJudged: boolean;
  points: TimelinePoint[];
  markers: Marker[];
  incidents: Incident[];
}

function toMarker({ at, type, data }: Event): Marker {
  const common = { at: Date.parse(at), summary: data.summary };
  if (type === "patch.approved") return { ...common, kind: "trial", label: `v${data.version} on trial` };
  if (type === "patch.kept") return { ...common, kind: "kept", label: `v${data.version} kept` };
  return { ...common, kind: "rollback", label: `Back to v${data.toVersion}` };
}

async function hasOutcomes(db: Reader, agentId: string, { from, to }: Range): Promise<boolean> {
  const found = await db
    .select({ id: scores.id })
    .from(scores)
    .innerJoin(traces, eq(traces.id, scores.runId))
    .where(
      and(
        eq(scores.agentId, agentId),
        eq(scores.name, OUTCOME),
        gte(scores.at, from),
        gte(traces.startedAt, from),
        lt(traces.startedAt, to),
      ),
    )
    .limit(1);
  return found.length > 0;
}

/** Everything that an agent's charts draw on their one time axis. */
async function readAgentTimeline(db: Reader, agent: Agent, range: Range): Promise<Timeline> {
  const metrics = await scoredMetrics(db, agent, range);
  const target = await latencyTarget(db, agent, range.to);
  const points: TimelinePoint[] = [];
  for (const { at, ...figures } of metrics.series) {
    const from = Date.parse(at);
    const to = from + metrics.stepMs;
    let state: TimelinePoint["state"] = null;
    if (figures.runs > 0) {
      const { binary, name, health, summary } = await agentHexagram(
        db,
        agent,
        Math.min(to, range.to),
        target,
      );
      state = { binary, name, health, summary };
    }
    points.push({ from, to, ...figures, state });
  }
  const events = await eventsInRange(
    db,
    agent.id,
    ["patch.approved", "patch.kept", "rollback.decided"],
    range,
  );
  const counted = countedScores(agent.settings.scores);
  return {
    metrics,
    counted,
    isJudged:
      counted.some(({ name }) => scoreIn(metrics.scores, name)) || (await hasOutcomes(db, agent.id, range)),
    points,
    markers: events.map(toMarker),
    incidents: await incidentsInRange(db, agent.id, range),
  };
}

export const agentTimeline = workerQuery("agentTimeline", readAgentTimeline);
