import type { ReactNode } from "react";
import { AgentTimeline } from "@/components/charts/agent-timeline";
import { EventList } from "@/components/events/event-list";
import { IncidentActions } from "@/components/incidents/incident-actions";
import { Precedents } from "@/components/incidents/precedents";
import { INCIDENT_STATUS } from "@/components/incidents/status";
import { JobNotices } from "@/components/jobs/job-notices";
import { PatchTable } from "@/components/patches/patch-table";
import { TraceTable } from "@/components/traces/trace-table";
import { Badge } from "@/components/ui/badge";
import { Card } from "@/components/ui/card";
import { Link } from "@/components/ui/link";
import { Notice } from "@/components/ui/notice";
import { PageHeader } from "@/components/ui/page-header";
import { Time } from "@/components/ui/time";
import { capitalize } from "@/lib/platform/core/format";
import { agentPath, patchPath } from "@/lib/platform/core/paths";
import { incidentReview } from "@/lib/views/incident-review";
import { latestJobs } from "@/lib/platform/jobs/jobs";
import { orNotFound, pathId, visit, type PageProps } from "../../visit";

export const metadata = { title: "Incident" };

export default async function IncidentPage(props: PageProps): Promise<ReactNode> {
  const { db, now, operates } = await visit();
  const { incident, timeline, patches, precedents, traces, events } = await orNotFound(
    incidentReview(db, await pathId(props), now),
  );
  const { agentId, kind, closedAt, evidence, patchId } = incident;
  return (
    <>
      <PageHeader
        title={incident.title}
        badges={<Badge {...INCIDENT_STATUS[incident.status]} />}
        actions={operates(agentId) && <IncidentActions incident={incident} />}
      >
        <Link href={agentPath(agentId)} className="link">
          {agentId}
        </Link>{" "}
        · began about <Time at={incident.startedAt} />, found <Time at={incident.openedAt} />
      </PageHeader>
      <JobNotices jobs={await latestJobs(db, agentId, `incident:${incident.id}`)} now={now} />
      {closedAt && (
        <Notice
          tone="good"
          title={
            <>
              Closed <Time at={closedAt} />.
            </>
          }
        >
          {incident.rootCause ? `Root cause: ${incident.rootCause}` : incident.closedReason}
        </Notice>
      )}
      <Card title={kind === "manual" ? "What is wrong" : "What changed then"}>
        <p className="wrap-anywhere">{incident.summary}</p>
        {evidence.changes.map((change) => (
          <p key={change.text} className="flex gap-2 wrap-anywhere">
            <Badge label={capitalize(change.kind)} />
            {change.text}
          </p>
        ))}
        {evidence.changes.length === 0 && kind !== "manual" && (
          <p className="text-muted">
            {kind === "silence"
              ? "Check that the agent is running, and that its key has not been revoked."
              : "No version, model, tool or class of error stands out. Look at what it is being asked, or at its providers."}
          </p>
        )}
        {patchId && (
          <p className="wrap-anywhere">
            Ratchet proposed{" "}
            <Link href={patchPath(patchId)} className="link">
              {patches.find((patch) => patch.id === patchId)?.title ?? "a patch"}
            </Link>{" "}
            for this incident.
          </p>
        )}
      </Card>
      <Precedents precedents={precedents} />
      {patches.length > 0 && (
        <Card title="Patches since it began" flush>
          <PatchTable patches={patches} />
        </Card>
      )}
      <Card title="Around it">
        <AgentTimeline
          agentId={agentId}
          points={timeline.points}
          counted={timeline.counted}
          markers={timeline.markers}
          incidents={timeline.incidents}
        />
      </Card>
      {traces.length > 0 && (
        <Card title="Runs that showed it" flush>
          <TraceTable traces={traces} />
        </Card>
      )}
      <Card title="Events" flush>
        <EventList events={events} />
      </Card>
    </>
  );
}
