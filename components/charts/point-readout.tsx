import type { ReactNode } from "react";
import {
  formatCachedShare,
  formatMeanCost,
  formatSpend,
  hasUsage,
  tokensPerRun,
} from "@/components/metrics/cost-figures";
import { formatSuccess } from "@/components/metrics/figures";
import { formatTime } from "@/components/ui/time";
import type { Incident } from "@/lib/diagnose/incidents/incident";
import { scoreIn } from "@/lib/observe/metrics/score-figures";
import type { CountedScore } from "@/lib/observe/scores/scored-runs";
import { formatCount, formatDuration, formatScore, plural } from "@/lib/platform/core/format";
import type { Marker, TimelinePoint } from "@/lib/views/agent-timeline";

interface Props {
  point: TimelinePoint;
  counted: CountedScore[];
  markers: Marker[];
  incidents: Incident[];
}

export function PointReadout({ point, counted, markers, incidents }: Props): ReactNode {
  const notes = [
    ...incidents
      .filter(
        ({ startedAt, closedAt }) =>
          Date.parse(startedAt) < point.to && (!closedAt || Date.parse(closedAt) >= point.from),
      )
      .map(({ title }) => `Incident: ${title}.`),
    ...markers.filter(({ at }) => at >= point.from && at < point.to).map(({ summary }) => summary),
  ];
  const { latency, state } = point;
  const rows = [
    ["Success", formatSuccess(point)],
    ...counted.map(({ name }) => {
      const score = scoreIn(point.scores, name);
      return [name, score ? `${formatScore(score.mean)} over ${plural(score.count, "run")}` : "Not scored"];
    }),
    ["Runs", formatCount(point.runs)],
    ["P50", formatDuration(latency.p50)],
    ["P90", formatDuration(latency.p90)],
    ["P99", formatDuration(latency.p99)],
    ...(hasUsage(point)
      ? [
          ["Spend", formatSpend(point.cost)],
          ["Cost per run", formatMeanCost(point.cost)],
          ["Tokens in/run", formatCount(tokensPerRun(point, "input"))],
          ["Read from cache", formatCachedShare(point)],
          ["Tokens out/run", formatCount(tokensPerRun(point, "output"))],
        ]
      : []),
  ];
  return (
    <div className="flex flex-col gap-1.5 rounded-lg border bg-surface p-3 text-xs shadow-lg">
      <p className="font-medium">
        {formatTime(point.from)} to {formatTime(point.to)}
      </p>
      {state ? (
        <>
          <dl className="grid grid-cols-[auto_1fr] gap-x-3 tabular-nums">
            {rows.map(([label, value], index) => (
              <div key={index} className="contents">
                <dt className="truncate text-muted">{label}</dt>
                <dd className="text-right whitespace-nowrap">{value}</dd>
              </div>
            ))}
          </dl>
          <p className="border-t pt-1.5">
            {state.name && <span className="font-medium">{state.name}. </span>}
            {state.summary}
          </p>
        </>
      ) : (
        <p className="text-muted">No runs.</p>
      )}
      {notes.map((note, index) => (
        <p key={index} className="line-clamp-3 border-t pt-1.5">
          {note}
        </p>
      ))}
      {state && <p className="text-muted">Click, or press Enter, for these traces.</p>}
    </div>
  );
}
