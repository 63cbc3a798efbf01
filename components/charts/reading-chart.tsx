"use client";

import type { ReactNode } from "react";
import { Area, ComposedChart, Line, ReferenceArea, ReferenceLine, XAxis, YAxis } from "recharts";
import { plural } from "@/lib/platform/core/format";
import { changeOf, formatChange, unitOf } from "@/lib/release/guard/describe-reading";
import type { Reading } from "@/lib/release/guard/guard";
import type { RolloutPoint } from "@/lib/release/rollouts/rollout-points";
import { AXIS_TEXT } from "./line-panel";

interface Props {
  reading: Reading;
  points: RolloutPoint[];
  candidateRuns: number;
}

/** A metric's change and its interval over the rollout, against the margin. */
export function ReadingChart({ reading, points, candidateRuns }: Props): ReactNode {
  const { metric, score } = reading;
  const unit = unitOf(reading);
  const change = (harm: number) => changeOf(reading, harm);
  // Early intervals are far wider than the chart, and run off its edges.
  const reach = Math.min(
    Math.max(3 * reading.margin, 1.6 * Math.abs(reading.harm)),
    unit === "points" ? 1 : Infinity,
  );
  const clamp = (harm: number) => change(Math.min(Math.max(harm, -1.1 * reach), 1.1 * reach));
  const data = [
    ...points.filter((point) => point.candidateRuns < candidateRuns),
    { candidateRuns, readings: [reading] },
  ].flatMap((point) => {
    const then = point.readings.find((other) => other.metric === metric && other.score?.name === score?.name);
    return then
      ? [
          {
            runs: point.candidateRuns,
            change: clamp(then.harm),
            interval: [clamp(then.lower), clamp(then.upper)],
          },
        ]
      : [];
  });
  // Scores that came after their runs have no course to draw.
  if (data.length < 2) return null;
  const margin = change(reading.margin);

  return (
    <div aria-hidden>
      <ComposedChart
        responsive
        data={data}
        accessibilityLayer={false}
        margin={{ top: 6, right: 12, bottom: 0, left: 0 }}
        style={{ height: 150 }}
        className="pointer-events-none"
      >
        <XAxis
          dataKey="runs"
          type="number"
          domain={[0, "dataMax"]}
          allowDecimals={false}
          tickCount={4}
          tick={AXIS_TEXT}
          tickLine={false}
          stroke="var(--color-line)"
          height={20}
          tickFormatter={(runs: number) => plural(runs, "run")}
        />
        <YAxis
          domain={[-reach, reach]}
          allowDataOverflow
          ticks={[-reach, ...(reach < 6 * reading.margin ? [margin] : []), 0, reach].sort((a, b) => a - b)}
          interval={0}
          tickFormatter={(value: number) => formatChange(value, unit) + (unit === "points" ? " pt" : unit)}
          tick={AXIS_TEXT}
          tickLine={false}
          axisLine={false}
          width={52}
        />
        <ReferenceArea
          y1={margin}
          y2={change(reach)}
          fill="var(--color-bad-soft)"
          fillOpacity={1}
          zIndex={-60}
        />
        <Area
          dataKey="interval"
          stroke="none"
          fill="var(--color-muted)"
          fillOpacity={0.22}
          isAnimationActive={false}
          activeDot={false}
        />
        <ReferenceLine y={0} stroke="var(--color-line-strong)" />
        <ReferenceLine
          y={margin}
          stroke="var(--color-bad)"
          strokeDasharray="4 3"
          label={{
            ...AXIS_TEXT,
            value: "margin",
            fill: "var(--color-bad)",
            position: margin < 0 ? "insideTopLeft" : "insideBottomLeft",
          }}
        />
        <Line
          dataKey="change"
          stroke="var(--color-ink)"
          strokeWidth={1.5}
          dot={false}
          isAnimationActive={false}
          activeDot={false}
        />
      </ComposedChart>
    </div>
  );
}
