"use client";

import { memo, type ReactNode } from "react";
import { CartesianGrid, Line, LineChart, ReferenceLine, XAxis, YAxis, type YAxisProps } from "recharts";
import { tokensPerRun } from "@/components/metrics/cost-figures";
import type { Limits } from "@/lib/agents/settings/budget";
import { scoreIn } from "@/lib/observe/metrics/score-figures";
import type { CountedScore } from "@/lib/observe/scores/scored-runs";
import {
  formatCost,
  formatCount,
  formatDuration,
  formatPercent,
  formatScore,
} from "@/lib/platform/core/format";
import type { Range } from "@/lib/platform/core/time";
import type { TimelinePoint } from "@/lib/views/agent-timeline";

/** The width left of the plot. Every panel has the same, which is what lines their time axes up. */
export const GUTTER = 76;
export const AXIS_TEXT = { fontSize: 11, fill: "var(--color-muted)" };

interface Series {
  label: string;
  value: (point: TimelinePoint) => number | null;
  stroke: string;
  dash?: string;
}

const SERIES: Record<"success" | "latency" | "cost" | "tokens", Series[]> = {
  success: [{ label: "Success", value: (point) => point.successRate, stroke: "var(--color-ink)" }],
  latency: [
    { label: "P50", value: (point) => point.latency.p50, stroke: "var(--color-ink)" },
    { label: "P90", value: (point) => point.latency.p90, stroke: "var(--color-muted)", dash: "5 2" },
    { label: "P99", value: (point) => point.latency.p99, stroke: "var(--color-line-strong)" },
  ],
  cost: [{ label: "Cost", value: (point) => point.cost.meanUsd, stroke: "var(--color-ink)" }],
  tokens: [
    { label: "In", value: (point) => tokensPerRun(point, "input"), stroke: "var(--color-ink)" },
    {
      label: "From cache",
      value: (point) => tokensPerRun(point, "cacheRead"),
      stroke: "var(--color-muted)",
      dash: "5 2",
    },
    { label: "Out", value: (point) => tokensPerRun(point, "output"), stroke: "var(--color-line-strong)" },
  ],
};

interface Panel {
  title: string;
  series: Series[];
  format: (value: number) => string;
  axis: Pick<YAxisProps, "domain" | "ticks" | "tickCount">;
}

const ZERO_TO_ONE = { domain: [0, 1], ticks: [0, 0.5, 1] };

function panelOf(metric: Props["metric"], points: TimelinePoint[]): Panel {
  if (metric === "success")
    return { title: "Success rate", series: SERIES.success, format: formatPercent, axis: ZERO_TO_ONE };
  if (metric === "latency")
    return {
      title: "Latency of successful runs",
      series: SERIES.latency,
      format: formatDuration,
      axis: { tickCount: 4 },
    };
  if (metric === "cost")
    return { title: "Cost per run", series: SERIES.cost, format: formatCost, axis: { tickCount: 3 } };
  if (metric === "tokens")
    return { title: "Tokens per run", series: SERIES.tokens, format: formatCount, axis: { tickCount: 3 } };
  const value = (point: TimelinePoint) => scoreIn(point.scores, metric.name)?.mean ?? null;
  const isFraction = points.every((point) => (value(point) ?? 0) >= 0 && (value(point) ?? 0) <= 1);
  return {
    title: metric.name,
    series: [{ label: metric.name, value, stroke: "var(--color-ink)" }],
    format: formatScore,
    axis: isFraction ? ZERO_TO_ONE : { domain: ["auto", "auto"], tickCount: 3 },
  };
}

interface Props extends Range {
  metric: keyof typeof SERIES | CountedScore;
  points: TimelinePoint[];
  /** A latency budget, whose percentiles are drawn where they fit on the chart. */
  limits?: Limits;
}

export const LinePanel = memo(function LinePanel({ metric, points, from, to, limits }: Props): ReactNode {
  const { title, series, format, axis } = panelOf(metric, points);
  const isLatency = metric === "latency";
  const budgeted = (["p50", "p90", "p99"] as const).filter((name) => limits?.[name]);
  return (
    <div>
      <PanelTitle title={title}>
        {typeof metric === "object" && (
          <span className="relative z-1 bg-surface">
            {points.some((point) => scoreIn(point.scores, metric.name))
              ? `Mean score, ${metric.better} is better`
              : "No run in this range has this score"}
          </span>
        )}
        {metric === "cost" && points.some(({ cost }) => cost.unpricedRuns > 0) && (
          <span className="relative z-1 bg-surface">Runs of unknown cost are left out</span>
        )}
        {series.length > 1 &&
          series.map(({ label, stroke, dash }) => (
            <span key={label} className="flex items-center gap-1">
              <svg aria-hidden width={14} height={2}>
                <path d="M0 1h14" stroke={stroke} strokeWidth={2} strokeDasharray={dash} />
              </svg>
              {label}
            </span>
          ))}
        {budgeted.length > 0 && (
          <span className="text-warn">
            Dotted, the budget:{" "}
            {budgeted.map((name) => `${name.toUpperCase()} ${formatDuration(limits![name]!)}`).join(", ")}
          </span>
        )}
      </PanelTitle>
      <LineChart
        responsive
        data={points}
        accessibilityLayer={false}
        margin={{ top: 14, right: 0, bottom: 8, left: 0 }}
        className="pointer-events-none"
        style={{ height: isLatency ? 136 : 112 }}
      >
        <CartesianGrid vertical={false} stroke="var(--color-line)" />
        <XAxis
          hide
          type="number"
          dataKey={(point: TimelinePoint) => (point.from + point.to) / 2}
          domain={[from, to]}
        />
        <YAxis
          width={GUTTER}
          axisLine={false}
          tickLine={false}
          tick={AXIS_TEXT}
          interval={0}
          tickFormatter={format}
          {...axis}
        />
        {budgeted.map((name) => (
          <ReferenceLine
            key={name}
            y={limits![name]}
            stroke="var(--color-warn)"
            strokeDasharray="1 3"
            ifOverflow={name === "p50" ? "extendDomain" : "discard"}
          />
        ))}
        {series.toReversed().map(({ label, value, stroke, dash }) => (
          <Line
            key={label}
            dataKey={value}
            stroke={stroke}
            strokeWidth={1.5}
            strokeDasharray={dash}
            isAnimationActive={false}
            activeDot={false}
            // A line cannot show a point that has gaps on both sides.
            dot={({ cx, cy, index }) => {
              const has = (at: number) => points[at] !== undefined && value(points[at]) !== null;
              const alone = has(index) && !has(index - 1) && !has(index + 1);
              return alone ? <circle key={index} cx={cx} cy={cy} r={2.5} fill={stroke} /> : null;
            }}
          />
        ))}
      </LineChart>
    </div>
  );
});

export function PanelTitle({ title, children }: { title: string; children?: ReactNode }): ReactNode {
  return (
    <div className="flex flex-wrap items-center gap-x-3 text-xs text-muted">
      <h3 className="relative z-1 bg-surface font-medium text-ink wrap-anywhere">{title}</h3>
      {children}
    </div>
  );
}
