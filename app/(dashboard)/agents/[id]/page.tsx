import type { ReactNode } from "react";
import { AgentTimeline } from "@/components/charts/agent-timeline";
import { RangePicker } from "@/components/charts/range-picker";
import { ProblemList } from "@/components/diagnosis/problem-list";
import { AttentionList } from "@/components/fleet/attention-list";
import { SixLines } from "@/components/hexagram/six-lines";
import { JobNotices } from "@/components/jobs/job-notices";
import { FigureStats, VersionFigures } from "@/components/metrics/figures";
import { Card } from "@/components/ui/card";
import { EmptyState } from "@/components/ui/empty-state";
import { Notice } from "@/components/ui/notice";
import { limitsOf } from "@/lib/agents/settings/budget";
import { rankedProblems } from "@/lib/diagnose/diagnosis/ranked-problems";
import { agentHexagram } from "@/lib/diagnose/hexagram/agent-hexagram";
import { latestJobs } from "@/lib/platform/jobs/jobs";
import { agentAdvice } from "@/lib/propose/agent-advice";
import { agentTimeline } from "@/lib/views/agent-timeline";
import { needsAttention } from "@/lib/views/needs-attention";
import { rangeOf, readSearch } from "../../search";
import type { PageProps } from "../../visit";
import { visitAgent } from "./visit-agent";

export default async function AgentPage(props: PageProps): Promise<ReactNode> {
  const { db, now, agent, canOperate } = await visitAgent(props);
  const range = rangeOf(await readSearch(props), now);
  const { metrics, points, markers, incidents } = await agentTimeline(db, agent, range);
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
        problems={await rankedProblems(db, agent, range, now)}
        canOperate={canOperate}
        canPatch={agent.stableVersion !== null}
      />
      <Card title="Timeline" aside={<RangePicker range={range} />}>
        {metrics.runs > 0 ? (
          <>
            <FigureStats figures={metrics} />
            <AgentTimeline
              agentId={agent.id}
              points={points}
              markers={markers}
              incidents={incidents}
              limits={limitsOf(agent.settings.budget)}
            />
          </>
        ) : (
          <EmptyState title="No runs in this range">
            Choose a longer range, or send this agent&apos;s traces.
          </EmptyState>
        )}
      </Card>
      <SixLines title="Six signals, now" hexagram={await agentHexagram(db, agent)} />
      {metrics.versions.some(({ version }) => version !== null) && (
        <Card title="By version, in this range" flush>
          <VersionFigures versions={metrics.versions} />
        </Card>
      )}
    </>
  );
}
