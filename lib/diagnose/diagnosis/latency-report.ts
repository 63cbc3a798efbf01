import { z } from "zod";
import type { Reader } from "@/db";
import type { Agent } from "@/lib/agents/get-agent";
import { limitsOf } from "@/lib/agents/settings/budget";
import { budgetReportSchema, checkBudget } from "@/lib/diagnose/latency/budget";
import { agentMetrics, type Metrics } from "@/lib/observe/metrics/agent-metrics";
import { figuresSchema } from "@/lib/observe/metrics/tally";
import { recentRuns } from "@/lib/observe/traces/recent-runs";
import { groupBy } from "@/lib/platform/core/collections";
import type { Range } from "@/lib/platform/core/time";
import { workerQuery } from "@/lib/platform/core/workers";
import { bottlenecks, bottleneckSchema } from "./bottlenecks";
import { KEYS } from "./contribution";
import { readCounters, under } from "./read-counters";

const ms = z.number().nullable();

export const latencyReportSchema = z
  .object({
    runs: z.int(),
    latency: figuresSchema.shape.latency,
    split: z
      .object({ model: ms, tool: ms, overhead: ms })
      .describe("Mean ms per successful run that has timed steps"),
    trend: z
      .enum(["slower", "steady", "quicker"])
      .nullable()
      .describe("The mean in the later half of the runs against the earlier"),
    anomalies: z.int(),
    budget: budgetReportSchema,
    slowestSteps: z.array(
      z.object({ kind: z.string(), name: z.string(), msPerRun: z.number(), callsPerRun: z.number() }),
    ),
    bottlenecks: z.array(bottleneckSchema),
  })
  .meta({ id: "LatencyReport" });

export type LatencyReport = z.infer<typeof latencyReportSchema>;

const RUNS_FOR_WORST = 2000;
const MIN_RUNS_PER_HALF = 10;
const STEADY_WITHIN = 0.1;

function trendOf({ series, runs, failures }: Metrics): LatencyReport["trend"] {
  const halves = [
    { runs: 0, ms: 0 },
    { runs: 0, ms: 0 },
  ];
  for (const point of series) {
    const [count, half] = [
      point.runs - point.failures,
      halves[Number(halves[0]!.runs >= (runs - failures) / 2)]!,
    ];
    half.runs += count;
    half.ms += count * (point.latency.mean ?? 0);
  }
  if (halves.some((half) => half.runs < MIN_RUNS_PER_HALF)) return null;
  const [early, late] = halves.map((half) => half.ms / half.runs) as [number, number];
  return late > early * (1 + STEADY_WITHIN)
    ? "slower"
    : late < early * (1 - STEADY_WITHIN)
      ? "quicker"
      : "steady";
}

async function readLatencyReport(
  db: Reader,
  agent: Agent,
  range: Range,
  version?: number,
): Promise<LatencyReport> {
  const metrics = await agentMetrics(db, agent.id, range, { version });
  const counters = await readCounters(db, agent.id, range, { version });
  const timedRuns = counters.byKey.get(KEYS.time("model"))?.count ?? 0;
  const meanOf = (part: string) =>
    timedRuns > 0 ? counters.byKey.get(KEYS.time(part))!.total / timedRuns : null;
  const split = { model: meanOf("model"), tool: meanOf("tool"), overhead: meanOf("overhead") };

  const recent = (await recentRuns(db, agent.id, { ...range, limit: RUNS_FOR_WORST })).filter(
    (run) => !version || run.configVersion === version,
  );
  const sessions = [
    ...groupBy(
      recent.filter((run) => run.sessionId !== null),
      (run) => run.sessionId,
    ).values(),
  ];
  const longest = (times: number[]) => (times.length > 0 ? Math.max(...times) : null);
  const worst = {
    turn: longest(recent.map((run) => run.durationMs)),
    session: longest(sessions.map((runs) => runs.reduce((total, run) => total + run.durationMs, 0))),
  };

  return {
    runs: metrics.runs,
    latency: metrics.latency,
    split,
    trend: trendOf(metrics),
    anomalies: counters.byKey.get("finding:latency_anomaly")?.count ?? 0,
    budget: checkBudget(limitsOf(agent.settings.budget), { ...metrics.latency, ...worst, ...split }),
    slowestSteps: under(counters, KEYS.stepTime)
      .map(([key, { count, total }]) => ({
        kind: key.split(":")[0]!,
        name: key.slice(key.indexOf(":") + 1),
        msPerRun: total / timedRuns,
        callsPerRun: count / timedRuns,
      }))
      .sort((a, b) => b.msPerRun - a.msPerRun)
      .slice(0, 8),
    bottlenecks: timedRuns > 0 ? bottlenecks(counters, timedRuns, metrics.latency.mean ?? 0) : [],
  };
}

export const latencyReport = workerQuery("latencyReport", readLatencyReport);
