import type { ReactNode } from "react";
import { AgentTimeline } from "@/components/charts/agent-timeline";
import { RangePicker } from "@/components/charts/range-picker";
import { AttentionList } from "@/components/fleet/attention-list";
import { SixLines } from "@/components/hexagram/six-lines";
import { JobNotices } from "@/components/jobs/job-notices";
import { CostStats, hasUsage, VersionCosts } from "@/components/metrics/cost-figures";
import { FigureStats, VersionFigures } from "@/components/metrics/figures";
import { OtherScores } from "@/components/metrics/other-scores";
import { ProblemList } from "@/components/problems/problem-list";
import { Card } from "@/components/ui/card";
import { EmptyState } from "@/components/ui/empty-state";
import { Link } from "@/components/ui/link";
import { Notice } from "@/components/ui/notice";
import { limitsOf } from "@/lib/agents/settings/budget";
import { agentHexagram } from "@/lib/diagnose/hexagram/agent-hexagram";
import { agentPath } from "@/lib/platform/core/paths";
import { latestJobs } from "@/lib/platform/jobs/jobs";
import { agentAdvice } from "@/lib/propose/agent-advice";
import { listProblems } from "@/lib/release/fixes/track-problems";
import { getIntegration } from "@/lib/release/integrations";
import { agentTimeline } from "@/lib/views/agent-timeline";
import { needsAttention } from "@/lib/views/needs-attention";
import { rangeOf, readSearch } from "../../search";
import type { PageProps } from "../../visit";
import { visitAgent } from "./visit-agent";

export default async function AgentPage(props: PageProps): Promise<ReactNode> {
  const { db, now, agent, canOperate } = await visitAgent(props);
  const range = rangeOf(await readSearch(props), now);
  const { metrics, points, markers, incidents, counted, isJudged } = await agentTimeline(db, agent, range);
  const names = counted.map(({ name }) => name);
  const hasVersions = metrics.versions.some(({ version }) => version !== null);
  const attention = await needsAttention(db, agent.id);
  const advice =
    attention.waiting.length + attention.onTrial.length === 0 ? await agentAdvice(db, agent) : null;
  return (
    <>
      <AttentionList attention={attention} />
      {advice && (
        <Notice tone="neutral" title="What to try:">
          {advice.text} {advice.whyNoPatch}
        </Notice>
      )}
      <JobNotices jobs={await latestJobs(db, agent.id)} now={now} />
      <ProblemList
        agentId={agent.id}
        problems={await listProblems(db, agent, range, now)}
        canOperate={canOperate}
        canSuggest={
          canOperate &&
          agent.settings.model.editablePaths.length > 0 &&
          (await getIntegration(db, "model")) !== null
        }
      />
      <Card title="Timeline" aside={<RangePicker range={range} />}>
        {metrics.runs > 0 ? (
          <>
            <FigureStats figures={metrics} counted={names} />
            <CostStats figures={metrics} />
            {!isJudged && (
              <p className="text-[13px] text-muted">
                Success here means only that no error was reported: no run in this range has an outcome or a
                counted score.{" "}
                <Link href={`${agentPath(agent.id)}/judges`} className="link">
                  Set up a judge
                </Link>{" "}
                to see wrong answers too.
              </p>
            )}
            <AgentTimeline
              agentId={agent.id}
              points={points}
              counted={counted}
              markers={markers}
              incidents={incidents}
              limits={limitsOf(agent.settings.budget)}
            />
            <OtherScores agentId={agent.id} scores={metrics.scores} counted={names} />
          </>
        ) : (
          <EmptyState title="No runs in this range">
            Choose a longer range, or send this agent&apos;s traces.
          </EmptyState>
        )}
      </Card>
      <SixLines title="Six signals, now" hexagram={await agentHexagram(db, agent)} />
      {hasVersions && (
        <Card title="By version, in this range" flush>
          <VersionFigures versions={metrics.versions} counted={names} />
        </Card>
      )}
      {hasVersions && hasUsage(metrics) && (
        <Card title="Cost and tokens per run, by version" flush>
          <VersionCosts versions={metrics.versions} />
        </Card>
      )}
    </>
  );
}
