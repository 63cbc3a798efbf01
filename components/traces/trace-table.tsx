import type { ReactNode } from "react";
import { AGENT_COLUMN } from "@/components/fleet/agent-column";
import { tracePath } from "@/lib/core/paths";
import { Badge } from "@/components/ui/badge";
import { Table, TitleCell } from "@/components/ui/table";
import { Time } from "@/components/ui/time";
import { formatDuration } from "@/lib/core/format";
import type { TraceSummary } from "@/lib/traces/trace";
import { outcomeLook, traceTitle } from "./outcome";

export function TraceTable({
  traces,
  nameAgents,
}: {
  traces: TraceSummary[];
  nameAgents?: boolean;
}): ReactNode {
  return (
    <Table<TraceSummary>
      label="Traces"
      rows={traces}
      rowKey={(trace) => trace.id}
      columns={[
        { header: "Outcome", cell: (trace) => <Badge {...outcomeLook(trace)} /> },
        {
          header: "Task",
          grow: true,
          cell: (trace) => (
            <TitleCell href={tracePath(trace.id)} title={traceTitle(trace)} detail={trace.error} />
          ),
        },
        ...(nameAgents ? [AGENT_COLUMN] : []),
        {
          header: "Version",
          wideOnly: true,
          cell: ({ configVersion }) => (configVersion ? `v${configVersion}` : "–"),
        },
        { header: "Duration", numeric: true, cell: (trace) => formatDuration(trace.durationMs) },
        {
          header: "Started",
          numeric: true,
          wideOnly: true,
          cell: (trace) => <Time at={trace.startedAt} seconds />,
        },
      ]}
    />
  );
}
