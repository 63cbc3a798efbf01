import clsx from "clsx";
import { memo, type ReactNode } from "react";
import { HEALTH } from "@/components/hexagram/health";
import { TONE_FILL, TONE_TEXT } from "@/components/ui/badge";
import { capitalize } from "@/lib/platform/core/format";
import type { TimelinePoint } from "@/lib/views/agent-timeline";
import { DIMENSIONS } from "@/lib/diagnose/hexagram/hexagram";
import { GUTTER, PanelTitle } from "./line-panel";

interface Stretch {
  start: number;
  length: number;
  state: NonNullable<TimelinePoint["state"]>;
}

/** Joins neighbouring points that `keyOf` does not tell apart. Points with no runs are left as gaps. */
function stretches(points: TimelinePoint[], keyOf: (state: Stretch["state"]) => unknown): Stretch[] {
  const joined: Stretch[] = [];
  points.forEach(({ state }, index) => {
    if (!state) return;
    const last = joined.at(-1);
    if (last && last.start + last.length === index && keyOf(last.state) === keyOf(state)) last.length += 1;
    else joined.push({ start: index, length: 1, state });
  });
  return joined;
}

/** The hexagram over time: a lane per line, top line first, with the state's name above. */
export const StatePanel = memo(function StatePanel({ points }: { points: TimelinePoint[] }): ReactNode {
  const place = ({ start, length }: Stretch) => ({
    left: `${(start / points.length) * 100}%`,
    width: `${(length / points.length) * 100}%`,
  });
  return (
    <div>
      <PanelTitle title="State">
        <span className="flex items-center gap-1">
          <span className="h-0.5 w-3.5 bg-line-strong" /> holds
        </span>
        <span className="flex items-center gap-1">
          <span className="h-2 w-3.5 rounded-xs bg-bad" /> weak
        </span>
      </PanelTitle>
      <div
        aria-hidden
        className="mt-2 grid items-center text-[11px]/4 text-muted"
        style={{ gridTemplateColumns: `${GUTTER}px 1fr` }}
      >
        <span />
        <div className="relative mb-1 h-5">
          {stretches(points, (state) => state.binary).map((stretch) => {
            const { tone } = HEALTH[stretch.state.health];
            return (
              <span
                key={stretch.start}
                style={place(stretch)}
                className={clsx(
                  "@container absolute h-full rounded-sm border-r border-surface leading-5 font-medium",
                  TONE_FILL[tone],
                  TONE_TEXT[tone],
                )}
              >
                <span className="hidden truncate px-1.5 @[3rem]:block">
                  {stretch.state.name ?? "Too little data"}
                </span>
              </span>
            );
          })}
        </div>
        {DIMENSIONS.map((dimension, line) => (
          <div key={dimension} className="contents">
            <span>{capitalize(dimension)}</span>
            <div className="relative flex h-4 items-center">
              {stretches(points, (state) => state.binary?.[line]).map(
                (stretch) =>
                  stretch.state.binary && (
                    <span
                      key={stretch.start}
                      style={place(stretch)}
                      className={clsx(
                        "absolute",
                        stretch.state.binary[line] === "1" ? "h-0.5 bg-line-strong" : "h-2 rounded-xs bg-bad",
                      )}
                    />
                  ),
              )}
            </div>
          </div>
        )).reverse()}
      </div>
    </div>
  );
});
