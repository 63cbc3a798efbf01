"use client";

import clsx from "clsx";
import { scaleTime } from "d3-scale";
import { Siren } from "lucide-react";
import { useRouter } from "next/navigation";
import { useState, type KeyboardEvent, type MouseEvent, type ReactNode } from "react";
import { hasUsage } from "@/components/metrics/cost-figures";
import { useIsBrowser } from "@/components/use-is-browser";
import type { Limits } from "@/lib/agents/settings/budget";
import type { Incident } from "@/lib/diagnose/incidents/incident";
import type { CountedScore } from "@/lib/observe/scores/scored-runs";
import { withQuery } from "@/lib/platform/core/paths";
import { toIso } from "@/lib/platform/core/time";
import type { Marker, TimelinePoint } from "@/lib/views/agent-timeline";
import { GUTTER, LinePanel } from "./line-panel";
import { PointReadout } from "./point-readout";
import { StatePanel } from "./state-panel";
import { TimelineMarkers } from "./timeline-markers";

interface Props {
  agentId: string;
  points: TimelinePoint[];
  markers: Marker[];
  incidents: Incident[];
  counted: CountedScore[];
  limits?: Limits;
}

/** Panels under one overlay, which holds the time axis, the markers and the one hover. */
export function AgentTimeline({ agentId, points, markers, incidents, counted, limits }: Props): ReactNode {
  const router = useRouter();
  const isBrowser = useIsBrowser();
  const [active, setActive] = useState<number | null>(null);
  const [from, to] = [points[0]!.from, points.at(-1)!.to];
  const position = (at: number) => (at - from) / (to - from);
  const clamp = (index: number) => Math.min(Math.max(index, 0), points.length - 1);
  const point = active === null ? undefined : points[active];
  const middle = point ? position((point.from + point.to) / 2) : 0;

  function indexAt({ clientX, currentTarget }: MouseEvent): number {
    const { left, width } = currentTarget.getBoundingClientRect();
    return clamp(Math.floor(((clientX - left) / width) * points.length));
  }

  function openTraces(chosen: TimelinePoint | undefined): void {
    if (chosen?.runs)
      router.push(withQuery("/traces", { agentId, from: toIso(chosen.from), to: toIso(chosen.to) }));
  }

  function onKeyDown(event: KeyboardEvent): void {
    const step = { ArrowLeft: -1, ArrowRight: 1, Home: -Infinity, End: Infinity }[event.key];
    if (event.key === "Enter") openTraces(point);
    if (!step) return;
    event.preventDefault();
    setActive(clamp((active ?? points.length) + step));
  }

  return (
    <div className="relative flex flex-col gap-4 py-6">
      <LinePanel metric="success" points={points} from={from} to={to} />
      {counted.map((score) => (
        <LinePanel key={score.name} metric={score} points={points} from={from} to={to} />
      ))}
      <LinePanel metric="latency" limits={limits} points={points} from={from} to={to} />
      {points.some(hasUsage) && <LinePanel metric="cost" points={points} from={from} to={to} />}
      {points.some(({ tokens }) => tokens.runs > 0) && (
        <LinePanel metric="tokens" points={points} from={from} to={to} />
      )}
      <StatePanel points={points} />
      <div
        role="application"
        aria-label="Timeline. Arrow keys move through time, and Enter opens the traces."
        tabIndex={0}
        style={{ left: GUTTER }}
        className={clsx("absolute top-0 right-0 bottom-5 z-2 rounded-xs", point?.runs && "cursor-pointer")}
        onPointerMove={(event) => setActive(indexAt(event))}
        onPointerLeave={() => setActive(null)}
        onBlur={() => setActive(null)}
        onClick={(event) => openTraces(points[indexAt(event)])}
        onKeyDown={onKeyDown}
      >
        <IncidentBands incidents={incidents} position={position} />
        <TimelineMarkers markers={markers} position={position} />
        {isBrowser &&
          scaleTime([from, to], [0, 1])
            .ticks(6)
            .map(Number)
            .filter((at) => position(at) < 0.97)
            .map((at, index) => (
              <span
                key={at}
                style={{ left: `${position(at) * 100}%` }}
                className={clsx(
                  "absolute top-full mt-1 -translate-x-1/2 text-[11px] whitespace-nowrap text-muted",
                  index % 2 && "max-sm:hidden",
                )}
              >
                {formatTick(at)}
              </span>
            ))}
        {point && <div className="absolute inset-y-0 w-px bg-ink/50" style={{ left: `${middle * 100}%` }} />}
        <div
          role="status"
          className="pointer-events-none absolute top-8 w-60"
          style={{
            left: `clamp(-${GUTTER}px, ${middle * 100}% + ${middle > 0.5 ? -252 : 12}px, 100% - 240px)`,
          }}
        >
          {point && <PointReadout point={point} counted={counted} markers={markers} incidents={incidents} />}
        </div>
      </div>
    </div>
  );
}

/** `position` maps a time to a fraction of the plot's width. */
function IncidentBands({
  incidents,
  position,
}: {
  incidents: Incident[];
  position: (at: number) => number;
}): ReactNode {
  return incidents.map(({ id, title, startedAt, closedAt }) => {
    const left = Math.max(position(Date.parse(startedAt)), 0);
    const right = closedAt ? Math.min(position(Date.parse(closedAt)), 1) : 1;
    return (
      <div
        key={id}
        style={{ left: `${left * 100}%`, width: `${(right - left) * 100}%` }}
        className="@container absolute top-5 bottom-0 min-w-1 border-t-2 border-bad bg-bad/6"
      >
        <span className="flex items-center gap-1 px-1 text-[11px]/5 font-medium whitespace-nowrap text-bad">
          <Siren aria-hidden className="size-3 shrink-0 @max-[1.25rem]:hidden" />
          <span className="@max-[7rem]:sr-only">{title}</span>
        </span>
      </div>
    );
  });
}

function formatTick(at: number): string {
  const date = new Date(at);
  return date.getHours() === 0 && date.getMinutes() === 0
    ? date.toLocaleDateString(undefined, { month: "short", day: "numeric" })
    : date.toLocaleTimeString(undefined, { hour: "2-digit", minute: "2-digit", hourCycle: "h23" });
}
