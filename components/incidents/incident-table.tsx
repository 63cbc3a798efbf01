import type { ReactNode } from "react";
import { AGENT_COLUMN } from "@/components/fleet/agent-column";
import { Badge } from "@/components/ui/badge";
import { Table, TitleCell } from "@/components/ui/table";
import { Time } from "@/components/ui/time";
import { formatDuration } from "@/lib/platform/core/format";
import { incidentPath } from "@/lib/platform/core/paths";
import type { Incident } from "@/lib/diagnose/incidents/incident";
import { INCIDENT_STATUS } from "./status";

export function IncidentTable({ incidents, now }: { incidents: Incident[]; now: number }): ReactNode {
  return (
    <Table<Incident>
      label="Incidents"
      rows={incidents}
      rowKey={(incident) => incident.id}
      columns={[
        { header: "Status", cell: (incident) => <Badge {...INCIDENT_STATUS[incident.status]} /> },
        {
          header: "Incident",
          grow: true,
          cell: ({ id, title, summary, agentId }) => (
            <TitleCell href={incidentPath(id)} title={title} narrowPrefix={agentId} detail={summary} />
          ),
        },
        AGENT_COLUMN,
        {
          header: "Began",
          numeric: true,
          wideOnly: true,
          cell: (incident) => <Time at={incident.startedAt} />,
        },
        {
          header: "Lasted",
          numeric: true,
          cell: ({ startedAt, closedAt }) =>
            formatDuration(Math.max((closedAt ? Date.parse(closedAt) : now) - Date.parse(startedAt), 0)),
        },
      ]}
    />
  );
}
