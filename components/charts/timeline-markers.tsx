import clsx from "clsx";
import { Check, FlaskConical, Undo2 } from "lucide-react";
import type { ReactNode } from "react";
import { TONE_FILL, TONE_TEXT } from "@/components/ui/badge";
import type { Marker } from "@/lib/fleet/agent-timeline";

const LOOKS = {
  trial: { tone: "info", icon: FlaskConical },
  kept: { tone: "good", icon: Check },
  rollback: { tone: "bad", icon: Undo2 },
} as const;

/** `position` maps a time to a fraction of the plot's width. */
export function TimelineMarkers({
  markers,
  position,
}: {
  markers: Marker[];
  position: (at: number) => number;
}): ReactNode {
  return markers.map(({ at, kind, label }, index) => {
    const { tone, icon: Icon } = LOOKS[kind];
    const [x, previous] = [position(at), index > 0 ? position(markers[index - 1]!.at) : 0];
    // Each label hangs left of its line, in the room since the marker before; with none, only its icon shows.
    return (
      <div
        key={index}
        style={{ left: `${previous * 100}%`, width: `${(x - previous) * 100}%` }}
        className={clsx(
          "@container absolute inset-y-0 border-r border-dashed border-current/60",
          TONE_TEXT[tone],
        )}
      >
        <span
          className={clsx(
            "absolute top-0 right-0 flex h-5 items-center gap-1 rounded-l-sm px-1 text-[11px] font-medium whitespace-nowrap",
            TONE_FILL[tone],
          )}
        >
          <Icon aria-hidden className="size-3" />
          <span className="@max-[5.5rem]:sr-only">{label}</span>
        </span>
      </div>
    );
  });
}
