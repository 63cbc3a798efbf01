import type { ReactNode } from "react";
import { AGENT_COLUMN } from "@/components/fleet/agent-column";
import { Table, TitleCell } from "@/components/ui/table";
import { Time } from "@/components/ui/time";
import type { ListedSession } from "@/lib/observe/sessions/list-sessions";
import type { SessionSummary } from "@/lib/observe/sessions/session";
import { formatCost, formatCount } from "@/lib/platform/core/format";
import { sessionPath } from "@/lib/platform/core/paths";

export const versionsOf = ({ versions }: SessionSummary): string =>
  versions.map((version) => `v${version}`).join(", ") || "–";

export const runsOf = ({ runs, hasMoreRuns }: SessionSummary): string =>
  formatCount(runs) + (hasMoreRuns ? "+" : "");

export function SessionTable({
  sessions,
  nameAgents,
}: {
  sessions: ListedSession[];
  nameAgents: boolean;
}): ReactNode {
  return (
    <Table<ListedSession>
      label="Sessions"
      rows={sessions}
      rowKey={({ agentId, id }) => sessionPath(agentId, id)}
      columns={[
        {
          header: "Session",
          grow: true,
          cell: ({ agentId, id, title }) => (
            <TitleCell href={sessionPath(agentId, id)} title={title || id} detail={title && id} />
          ),
        },
        ...(nameAgents ? [AGENT_COLUMN] : []),
        { header: "Version", wideOnly: true, cell: versionsOf },
        { header: "Runs", numeric: true, cell: runsOf },
        { header: "Failed", numeric: true, cell: ({ failures }) => formatCount(failures) },
        { header: "Cost", numeric: true, wideOnly: true, cell: ({ costUsd }) => formatCost(costUsd) },
        { header: "Latest", numeric: true, wideOnly: true, cell: ({ lastRunAt }) => <Time at={lastRunAt} /> },
      ]}
    />
  );
}
