import type { ReactNode } from "react";
import { AGENT_COLUMN } from "@/components/fleet/agent-column";
import { tracePath } from "@/lib/platform/core/paths";
import { Badge } from "@/components/ui/badge";
import { Table, TitleCell } from "@/components/ui/table";
import { Time } from "@/components/ui/time";
import { formatCost, formatDuration } from "@/lib/platform/core/format";
import type { TraceSummary } from "@/lib/observe/traces/trace";
import { outcomeLook, traceTitle } from "./outcome";

interface Props {
  traces: TraceSummary[];
  nameAgents?: boolean;
  /** The id of the run whose page this is. */
  current?: string;
}

export function TraceTable({ traces, nameAgents, current }: Props): ReactNode {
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
            <TitleCell
              href={tracePath(trace.id)}
              title={traceTitle(trace)}
              detail={trace.id === current ? "This run" : (trace.error ?? trace.outcome?.reason)}
            />
          ),
        },
        ...(nameAgents ? [AGENT_COLUMN] : []),
        {
          header: "Version",
          wideOnly: true,
          cell: ({ configVersion }) => (configVersion ? `v${configVersion}` : "–"),
        },
        { header: "Duration", numeric: true, cell: (trace) => formatDuration(trace.durationMs) },
        { header: "Cost", numeric: true, wideOnly: true, cell: ({ usage }) => formatCost(usage.costUsd) },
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
