import type { ReactNode } from "react";
import { FindingList } from "@/components/diagnosis/finding-list";
import { DeleteTrace } from "@/components/erasure/erase-dialogs";
import { MakeCase } from "@/components/evals/make-case";
import { FeedbackList } from "@/components/feedback/feedback-list";
import { GiveFeedback } from "@/components/feedback/give-feedback";
import { DroppedNotice } from "@/components/traces/dropped-notice";
import { OutcomeNotice } from "@/components/traces/outcome-notice";
import { ScoreList } from "@/components/traces/score-list";
import { scoresOfRuns } from "@/lib/observe/scores/find-scores";
import { showScores } from "@/lib/observe/scores/shown-score";
import { StepCard } from "@/components/traces/step-card";
import { TraceTable } from "@/components/traces/trace-table";
import { tokenParts } from "@/components/traces/token-parts";
import { Waterfall } from "@/components/traces/waterfall";
import { agentPath, sessionPath, withQuery } from "@/lib/platform/core/paths";
import { outcomeLook, traceTitle } from "@/components/traces/outcome";
import { Payload } from "@/components/traces/payload";
import { Badge } from "@/components/ui/badge";
import { Card } from "@/components/ui/card";
import { Link } from "@/components/ui/link";
import { PageHeader } from "@/components/ui/page-header";
import { Stats } from "@/components/ui/stats";
import { Time } from "@/components/ui/time";
import { formatCost, formatCount, formatDuration } from "@/lib/platform/core/format";
import { listFeedback } from "@/lib/observe/feedback/list-feedback";
import { listTraces } from "@/lib/observe/traces/list-traces";
import { senderOf } from "@/lib/observe/traces/sender";
import { traceView } from "@/lib/views/trace-view";
import { readSearch } from "../../search";
import { orNotFound, pathId, visit, type PageProps } from "../../visit";

export const metadata = { title: "Trace" };

const SESSION_RUNS = 20;

function withParts(total: number | null, parts: string): ReactNode {
  return (
    <>
      {formatCount(total)}
      {parts && <span className="block text-xs font-normal tracking-normal text-muted">{parts}</span>}
    </>
  );
}

export default async function TracePage(props: PageProps): Promise<ReactNode> {
  const { db, operates } = await visit();
  const asked = Number((await readSearch(props)).step);
  const { trace, rows, selected, step } = await orNotFound(traceView(db, await pathId(props), asked));
  const { agentId, sessionId, usage } = trace;
  const canOperate = operates(agentId);
  const session =
    sessionId === null
      ? []
      : (await listTraces(db, { agentId, sessionId, limit: SESSION_RUNS })).items.reverse();
  const { items: feedback } = await listFeedback(db, { agentId, traceId: trace.id, limit: 20 });
  const sentBy = await senderOf(db, trace.id);
  const scores = showScores(await scoresOfRuns(db, [trace.id]));
  const contents = Object.entries({
    Task: trace.task === traceTitle(trace) ? null : trace.task,
    Error: trace.error,
    Input: trace.input,
    Output: trace.output,
    Context: trace.context,
  }).filter(([, value]) => value !== null);
  return (
    <>
      <PageHeader
        title={traceTitle(trace)}
        badges={<Badge {...outcomeLook(trace)} />}
        actions={
          canOperate && (
            <>
              <MakeCase traceId={trace.id} suite={agentId} />
              <GiveFeedback traceId={trace.id} />
              <DeleteTrace id={trace.id} agentId={agentId} />
            </>
          )
        }
      >
        <Link href={agentPath(agentId)} className="link">
          {agentId}
        </Link>{" "}
        · <Time at={trace.startedAt} seconds /> · <code className="text-xs">{trace.id}</code>
        {sentBy &&
          ` · Sent with ${sentBy.name === null ? "a key of wider reach" : `the key "${sentBy.name}"`}`}
        {sessionId !== null && (
          <>
            {" · "}
            <Link href={sessionPath(agentId, sessionId)} className="link">
              Read its session
            </Link>
          </>
        )}
        {trace.userId !== null && (
          <>
            {" · "}
            <Link href={withQuery("/traces", { userId: trace.userId })} className="link">
              Runs of its user
            </Link>
          </>
        )}
      </PageHeader>
      <OutcomeNotice trace={trace} />
      <DroppedNotice trace={trace} />

      <Card>
        <Stats
          items={[
            { label: "Duration", value: formatDuration(trace.durationMs) },
            { label: "Version", value: trace.configVersion ? `v${trace.configVersion}` : "–" },
            { label: "Input tokens", value: withParts(usage.inputTokens, tokenParts(usage).input) },
            { label: "Output tokens", value: withParts(usage.outputTokens, tokenParts(usage).output) },
            { label: "Cost", value: formatCost(usage.costUsd) },
          ]}
        />
      </Card>
      <FindingList findings={trace.findings} score={trace.score} />
      {scores.length > 0 && (
        <Card title="Scores">
          <ScoreList scores={scores} />
        </Card>
      )}
      {feedback.length > 0 && (
        <Card title="Feedback" flush>
          <FeedbackList entries={feedback} />
        </Card>
      )}
      {step && (
        <div className="grid items-start gap-5 xl:grid-cols-2">
          <Card title="Steps" aside={formatCount(rows.length)} flush>
            <Waterfall rows={rows} selected={selected} durationMs={trace.durationMs} />
          </Card>
          <StepCard step={step} />
        </div>
      )}
      {contents.length > 0 && (
        <Card title="The run">
          {contents.map(([label, value]) => (
            <Payload key={label} label={label} value={value} />
          ))}
        </Card>
      )}
      {session.length > 1 && (
        <Card
          title="This session, oldest first"
          aside={
            <Link href={withQuery("/traces", { agentId, sessionId })} className="link">
              All its runs
            </Link>
          }
          flush
        >
          <TraceTable traces={session} current={trace.id} />
        </Card>
      )}
    </>
  );
}
