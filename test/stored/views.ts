import { listKeys } from "@/lib/platform/access/list-keys";
import { getAgent } from "@/lib/agents/get-agent";
import { getPointers, servedConfig } from "@/lib/agents/configs/served-config";
import { listVersions } from "@/lib/agents/configs/versions";
import { DAY } from "@/lib/platform/core/time";
import { getDiagnosedTrace } from "@/lib/diagnose/diagnosis/get-diagnosed-trace";
import { toolsOf } from "@/lib/diagnose/diagnosis/tools";
import { listEvals, trialsOf } from "@/lib/evaluate/evals";
import { getCases } from "@/lib/evaluate/suites";
import { listEvents } from "@/lib/platform/events/list-events";
import { listFeedback } from "@/lib/observe/feedback/list-feedback";
import { agentOverview } from "@/lib/views/agent-overview";
import { rankedProblems } from "@/lib/diagnose/diagnosis/ranked-problems";
import { listIncidents } from "@/lib/diagnose/incidents/find-incidents";
import { getIntegration } from "@/lib/release/integrations";
import { latestJobs } from "@/lib/platform/jobs/jobs";
import { agentMetrics } from "@/lib/observe/metrics/agent-metrics";
import { listDestinations } from "@/lib/platform/notify/find-destinations";
import { listPatches } from "@/lib/release/patches/find-patches";
import { pointsOf } from "@/lib/release/rollouts/rollout-points";
import { listPrices } from "@/lib/observe/prices/list-prices";
import { listTraces } from "@/lib/observe/traces/list-traces";
import { AGENT, START } from "../runs";

/** What a stored database says, through the product's own queries, as plain JSON. */
export async function viewsOf(db) {
  const [all, now] = [{ limit: 1000 }, START + DAY];
  const [agent, range] = [await getAgent(db, AGENT), { from: START - DAY, to: now }];
  const [patches, evals] = [(await listPatches(db, all)).items, (await listEvals(db, all)).items];
  const views = {
    agent: await agentOverview(db, agent, now),
    served: await servedConfig(db, await getPointers(db, AGENT)),
    versions: (await listVersions(db, AGENT, all)).items,
    traces: (await listTraces(db, all)).items,
    trace: await getDiagnosedTrace(db, "detailed"),
    metrics: await agentMetrics(db, AGENT, range, { points: 2 }),
    problems: await rankedProblems(db, agent, range, now),
    patches,
    points: await Promise.all(patches.flatMap(({ rollout }) => (rollout ? pointsOf(db, rollout.id) : []))),
    events: (await listEvents(db, all)).items,
    incidents: (await listIncidents(db, all)).items,
    feedback: (await listFeedback(db, all)).items,
    keys: (await listKeys(db, all)).items,
    destinations: await listDestinations(db),
    tools: await toolsOf(db, AGENT),
    prices: await listPrices(db),
    cases: await getCases(db, AGENT),
    evals,
    trials: await trialsOf(db, evals[0].id, "greeting"),
    model: await getIntegration(db, "model"),
    jobs: await latestJobs(db, AGENT),
  };
  return JSON.parse(JSON.stringify(views));
}
