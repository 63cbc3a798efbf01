import { Siren } from "lucide-react";
import type { ReactNode } from "react";
import type { Incident } from "@/lib/diagnose/incidents/incident";

/** `position` maps a time to a fraction of the plot's width. */
export function IncidentBands({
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
