import type { ReactNode } from "react";
import { Stats } from "@/components/ui/stats";
import { Table } from "@/components/ui/table";
import { scoreIn, type ScoreFigures } from "@/lib/observe/metrics/score-figures";
import type { ScoredMetrics } from "@/lib/observe/metrics/scored-metrics";
import type { Figures } from "@/lib/observe/metrics/tally";
import { formatCount, formatDuration, formatPercent, formatScore, plural } from "@/lib/platform/core/format";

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

type Scored = Figures & { scores: ScoreFigures };

function meanScore({ scores }: Scored, name: string): ReactNode {
  const score = scoreIn(scores, name);
  return (
    <>
      {formatScore(score?.mean ?? null)}{" "}
      {score && (
        <span className="text-xs font-normal tracking-normal text-muted max-md:block">
          {plural(score.count, "run")}
        </span>
      )}
    </>
  );
}

export function FigureStats({ figures, counted }: { figures: Scored; counted: string[] }): ReactNode {
  return (
    <>
      <Stats items={FIGURES.map(({ header, cell }) => ({ label: header, value: cell(figures) }))} />
      {counted.length > 0 && (
        <Stats
          items={counted.map((name) => ({ label: `Score: ${name}`, value: meanScore(figures, name) }))}
        />
      )}
    </>
  );
}

/** The table cannot scroll sideways, so it has room for only so many scores, and on a phone for one. */
const SCORE_COLUMNS = 3;

export function VersionFigures({
  versions,
  counted,
}: Pick<ScoredMetrics, "versions"> & { counted: string[] }): ReactNode {
  const scores = counted.slice(0, SCORE_COLUMNS).map((name, index) => ({
    header: `Score: ${name.length > 20 ? `${name.slice(0, 10)}…${name.slice(-8)}` : name}`,
    cell: (figures: Scored) => meanScore(figures, name),
    wideOnly: index > 0,
  }));
  const others = FIGURES.slice(2).map((figure) => ({
    ...figure,
    wideOnly: figure.wideOnly || scores.length > 0,
  }));
  return (
    <Table
      label="Figures by version"
      rows={versions}
      rowKey={({ version }) => version ?? 0}
      columns={[
        { header: "Version", grow: true, cell: ({ version }) => (version ? `v${version}` : "None named") },
        ...[...FIGURES.slice(0, 2), ...scores, ...others].map((figure) => ({ ...figure, numeric: true })),
      ]}
    />
  );
}
