import type { ReactNode } from "react";
import { agentPath, withQuery } from "@/lib/core/paths";
import { outcomeLook, traceTitle } from "@/components/traces/outcome";
import { Payload } from "@/components/traces/payload";
import { StepList } from "@/components/traces/step-list";
import { Badge } from "@/components/ui/badge";
import { ButtonLink } from "@/components/ui/button";
import { Card } from "@/components/ui/card";
import { Link } from "@/components/ui/link";
import { Notice } from "@/components/ui/notice";
import { PageHeader } from "@/components/ui/page-header";
import { Stats } from "@/components/ui/stats";
import { Time } from "@/components/ui/time";
import { formatCost, formatCount, formatDuration } from "@/lib/core/format";
import { getTrace } from "@/lib/traces/get-trace";
import { orNotFound, pathId, visit, type PageProps } from "../../visit";

export const metadata = { title: "Trace" };

export default async function TracePage(props: PageProps): Promise<ReactNode> {
  const { db } = await visit();
  const trace = await orNotFound(getTrace(db, await pathId(props)));
  const { agentId, sessionId, usage } = trace;
  return (
    <>
      <PageHeader
        title={traceTitle(trace)}
        badges={<Badge {...outcomeLook(trace)} />}
        actions={
          sessionId && (
            <ButtonLink href={withQuery("/traces", { agentId, sessionId })}>This session</ButtonLink>
          )
        }
      >
        <Link href={agentPath(agentId)} className="link">
          {agentId}
        </Link>{" "}
        · <Time at={trace.startedAt} seconds /> · <code className="text-xs">{trace.id}</code>
      </PageHeader>
      {trace.findings.map((finding) => (
        <Notice key={finding.type} tone="bad">
          {finding.message}
        </Notice>
      ))}
      <Card>
        <Stats
          items={[
            { label: "Duration", value: formatDuration(trace.durationMs) },
            { label: "Version", value: trace.configVersion ? `v${trace.configVersion}` : "–" },
            { label: "Input tokens", value: formatCount(usage.inputTokens) },
            { label: "Output tokens", value: formatCount(usage.outputTokens) },
            { label: "Cost", value: formatCost(usage.costUsd) },
          ]}
        />
        {trace.task !== traceTitle(trace) && <Payload label="Task" value={trace.task} />}
        <Payload label="Error" value={trace.error} />
        <Payload label="Input" value={trace.input} />
        <Payload label="Output" value={trace.output} />
        <Payload label="Context" value={trace.context} />
      </Card>
      {trace.steps.length > 0 && (
        <Card title="Steps" flush>
          <StepList steps={trace.steps} />
        </Card>
      )}
    </>
  );
}
