import type { ReactNode } from "react";
import { AgentTimeline } from "@/components/charts/agent-timeline";
import { EventList } from "@/components/events/event-list";
import { INCIDENT_STATUS } from "@/components/incidents/status";
import { PatchTable } from "@/components/patches/patch-table";
import { TraceTable } from "@/components/traces/trace-table";
import { ActionDialog, ReasonField } from "@/components/ui/action-dialog";
import { Badge } from "@/components/ui/badge";
import { Card } from "@/components/ui/card";
import { Link } from "@/components/ui/link";
import { Notice } from "@/components/ui/notice";
import { PageHeader } from "@/components/ui/page-header";
import { Time } from "@/components/ui/time";
import { capitalize } from "@/lib/core/format";
import { agentPath, incidentPath } from "@/lib/core/paths";
import { incidentReview } from "@/lib/fleet/incident-review";
import { orNotFound, pathId, visit, type PageProps } from "../../visit";

export const metadata = { title: "Incident" };

export default async function IncidentPage(props: PageProps): Promise<ReactNode> {
  const { db, now, canOperate } = await visit();
  const { incident, timeline, patches, traces, events } = await orNotFound(
    incidentReview(db, await pathId(props), now),
  );
  const { id, agentId, kind, closedAt, evidence } = incident;
  return (
    <>
      <PageHeader
        title={incident.title}
        badges={<Badge {...INCIDENT_STATUS[incident.status]} />}
        actions={
          canOperate &&
          !closedAt && (
            <ActionDialog
              label="Close"
              title="Close this incident?"
              description="It closes by itself on recovery. Closing it now takes the agent's present behaviour as normal."
              confirm="Close incident"
              path={`${incidentPath(id)}/close`}
            >
              <ReasonField />
            </ActionDialog>
          )
        }
      >
        <Link href={agentPath(agentId)} className="link">
          {agentId}
        </Link>{" "}
        · began about <Time at={incident.startedAt} />, found <Time at={incident.openedAt} />
      </PageHeader>
      {closedAt && (
        <Notice
          tone="good"
          title={
            <>
              Closed <Time at={closedAt} />.
            </>
          }
        >
          {incident.closedReason}
        </Notice>
      )}
      <Card title="What changed then">
        <p className="wrap-anywhere">{incident.summary}</p>
        {evidence.changes.map((change) => (
          <p key={change.text} className="flex gap-2 wrap-anywhere">
            <Badge label={capitalize(change.kind)} />
            {change.text}
          </p>
        ))}
        {evidence.changes.length === 0 && (
          <p className="text-muted">
            {kind === "silence"
              ? "Check that the agent is running, and that its key has not been revoked."
              : "No version, model, tool or class of error stands out. Look at what it is being asked, or at its providers."}
          </p>
        )}
      </Card>
      {patches.length > 0 && (
        <Card title="Patches since it began" flush>
          <PatchTable patches={patches} />
        </Card>
      )}
      <Card title="Around it">
        <AgentTimeline
          agentId={agentId}
          points={timeline.points}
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
