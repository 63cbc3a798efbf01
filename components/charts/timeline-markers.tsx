import clsx from "clsx";
import { Check, FlaskConical, Undo2 } from "lucide-react";
import type { ReactNode } from "react";
import { TONE_FILL, TONE_TEXT } from "@/components/ui/badge";
import type { Marker } from "@/lib/views/agent-timeline";

const LOOKS = {
  trial: { tone: "info", icon: FlaskConical },
  kept: { tone: "good", icon: Check },
  rollback: { tone: "bad", icon: Undo2 },
} as const;

/** Markers nearer than this part of the plot share one row of labels. */
const NEAR = 0.15;
const LABELS_IN_ROW = 3;

/** `position` maps a time to a fraction of the plot's width. */
export function TimelineMarkers({
  markers,
  position,
}: {
  markers: Marker[];
  position: (at: number) => number;
}): ReactNode {
  const rows: { right: number; markers: Marker[] }[] = [];
  for (const marker of markers.toReversed()) {
    const [row, x] = [rows[0], position(marker.at)];
    if (row && row.right - x < NEAR) row.markers.unshift(marker);
    else rows.unshift({ right: x, markers: [marker] });
  }

  return (
    <>
      {markers.map(({ at, kind }, index) => (
        <div
          key={index}
          style={{ left: `${position(at) * 100}%` }}
          className={clsx(
            "absolute top-5 bottom-0 border-l border-dashed border-current/60",
            TONE_TEXT[LOOKS[kind].tone],
          )}
        />
      ))}
      {rows.map((row, index) => {
        const left = rows[index - 1]?.right ?? 0;
        const shown = row.markers.slice(-LABELS_IN_ROW);
        // Labels hang left of their last line, in the room since the row before. With little, only icons show.
        return (
          <div
            key={index}
            style={{ left: `${left * 100}%`, width: `${(row.right - left) * 100}%` }}
            className="@container absolute top-0 flex justify-end gap-0.5"
          >
            {shown.map(({ kind, label }, place) => {
              const { tone, icon: Icon } = LOOKS[kind];
              return (
                <span
                  key={place}
                  className={clsx(
                    "flex h-5 items-center gap-1 rounded-sm px-1 text-[11px] font-medium whitespace-nowrap",
                    TONE_FILL[tone],
                    TONE_TEXT[tone],
                  )}
                >
                  <Icon aria-hidden className="size-3" />
                  <span
                    className={place === shown.length - 1 ? "@max-[8rem]:sr-only" : "@max-[17rem]:sr-only"}
                  >
                    {label}
                  </span>
                </span>
              );
            })}
          </div>
        );
      })}
    </>
  );
}
