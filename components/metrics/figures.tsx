import type { ReactNode } from "react";
import { Stats } from "@/components/ui/stats";
import { Table } from "@/components/ui/table";
import { formatCount, formatDuration, formatPercent } from "@/lib/platform/core/format";
import type { Metrics } from "@/lib/observe/metrics/agent-metrics";
import type { Figures } from "@/lib/observe/metrics/tally";

/** A run or two make no rate: 0% or 100% would say too much. */
export function formatSuccess({ runs, failures, successRate }: Figures): string {
  return runs === 1 || runs === 2 ? `${runs - failures} of ${runs}` : formatPercent(successRate);
}

const FIGURES: { header: string; cell: (figures: Figures) => string; wideOnly?: boolean }[] = [
  { header: "Runs", cell: ({ runs }) => formatCount(runs) },
  { header: "Success", cell: formatSuccess },
  { header: "Mean", cell: ({ latency }) => formatDuration(latency.mean), wideOnly: true },
  { header: "P50", cell: ({ latency }) => formatDuration(latency.p50), wideOnly: true },
  { header: "P90", cell: ({ latency }) => formatDuration(latency.p90) },
  { header: "P99", cell: ({ latency }) => formatDuration(latency.p99), wideOnly: true },
];

export function FigureStats({ figures }: { figures: Figures }): ReactNode {
  return <Stats items={FIGURES.map(({ header, cell }) => ({ label: header, value: cell(figures) }))} />;
}

export function VersionFigures({ versions }: Pick<Metrics, "versions">): ReactNode {
  return (
    <Table
      label="Figures by version"
      rows={versions}
      rowKey={({ version }) => version ?? 0}
      columns={[
        { header: "Version", grow: true, cell: ({ version }) => (version ? `v${version}` : "None named") },
        ...FIGURES.map((figure) => ({ ...figure, numeric: true })),
      ]}
    />
  );
}
