import { Clock, FlaskConical } from "lucide-react";
import type { ReactNode } from "react";
import { Sparkline } from "@/components/charts/sparkline";
import { agentLook } from "@/components/hexagram/health";
import { HexagramGlyph } from "@/components/hexagram/hexagram-glyph";
import { agentPath, withQuery } from "@/lib/platform/core/paths";
import { formatSpend } from "@/components/metrics/cost-figures";
import { formatSuccess } from "@/components/metrics/figures";
import { Badge } from "@/components/ui/badge";
import { Link } from "@/components/ui/link";
import { Table } from "@/components/ui/table";
import { formatCount, formatDuration, plural } from "@/lib/platform/core/format";
import type { AgentOverview } from "@/lib/views/agent-overview";
import type { FleetView } from "@/lib/views/fleet-view";

interface Props {
  rows: FleetView["rows"];
  /** The range in the URL, which goes along to an agent's page. */
  range: Record<string, string | undefined>;
}

export function FleetTable({ rows, range }: Props): ReactNode {
  return (
    <Table
      label="Agents"
      rows={rows}
      rowKey={({ agent }) => agent.id}
      columns={[
        {
          header: "Agent, worst first",
          grow: true,
          cell: ({ agent }) => <AgentCell agent={agent} range={range} />,
        },
        { header: "Runs", numeric: true, wideOnly: true, cell: ({ metrics }) => formatCount(metrics.runs) },
        {
          header: "Success",
          numeric: true,
          cell: ({ metrics }) => (
            <Trend values={metrics.series.map((point) => point.successRate)} max={1}>
              {formatSuccess(metrics)}
            </Trend>
          ),
        },
        {
          header: "P90",
          numeric: true,
          wideOnly: true,
          cell: ({ metrics }) => (
            <Trend values={metrics.series.map((point) => point.latency.p90)}>
              {formatDuration(metrics.latency.p90)}
            </Trend>
          ),
        },
        { header: "Spend", numeric: true, wideOnly: true, cell: ({ metrics }) => formatSpend(metrics.cost) },
      ]}
    />
  );
}

function Trend({
  values,
  max,
  children,
}: {
  values: (number | null)[];
  max?: number;
  children: string;
}): ReactNode {
  return (
    <span className="flex items-center justify-end gap-2">
      <Sparkline values={values} max={max} />
      <span className="min-w-13">{children}</span>
    </span>
  );
}

function AgentCell({ agent, range }: { agent: AgentOverview; range: Props["range"] }): ReactNode {
  const { hexagram, rollout, patchesWaiting } = agent;
  return (
    <div className="flex items-center gap-3.5 py-0.5">
      <HexagramGlyph hexagram={hexagram} />
      <div className="min-w-0">
        <div className="flex flex-wrap items-center gap-x-2 gap-y-1">
          <Link href={withQuery(agentPath(agent.id), range)} className="truncate font-medium hover:underline">
            {agent.id}
          </Link>
          <Badge {...agentLook(agent)} />
          {patchesWaiting > 0 && (
            <Badge icon={Clock} label={`${plural(patchesWaiting, "patch", "patches")} waiting`} />
          )}
          {rollout && <Badge tone="info" icon={FlaskConical} label={`v${rollout.version} on trial`} />}
          {agent.simulated && <span className="text-xs text-muted">Simulated</span>}
        </div>
        <p className="mt-0.5 text-[13px] text-muted">
          {hexagram.name && `${hexagram.name} · `}
          {hexagram.summary}
        </p>
      </div>
    </div>
  );
}
