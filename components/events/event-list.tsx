import type { ReactNode } from "react";
import { stringifyJson } from "@/lib/platform/core/json";
import { agentPath, incidentPath, patchPath } from "@/lib/platform/core/paths";
import { Badge, type Tone } from "@/components/ui/badge";
import { CodeBlock } from "@/components/ui/code-block";
import { Link } from "@/components/ui/link";
import { Time } from "@/components/ui/time";
import { capitalize } from "@/lib/platform/core/format";
import { cut } from "@/lib/platform/core/text";
import type { Event, EventType } from "@/lib/platform/events/event";

/** In characters. The export of events has the rest. */
const MAX_FIGURES = 20_000;

const TONES: Partial<Record<EventType, Tone>> = {
  "trigger.fired": "warn",
  "patch.approved": "info",
  "patch.kept": "good",
  "gate.passed": "good",
  "gate.failed": "bad",
  "gate.overridden": "warn",
  "patch.rolled_back": "bad",
  "rollback.decided": "warn",
  "rollback.confirmed": "good",
  "rollback.failed": "bad",
  "rollback.overdue": "bad",
  "rollout.referred": "warn",
  "incident.opened": "bad",
  "incident.closed": "good",
};

export const eventLabel = (type: EventType): string => capitalize(type.replace(/[._]/g, " "));

export function EventList({ events, linked }: { events: Event[]; linked?: boolean }): ReactNode {
  return (
    <ol aria-label="Events" className="divide-y">
      {events.map(({ id, at, type, actor, agentId, data: { summary, ...figures } }) => (
        <li key={id} className="grid gap-x-3 gap-y-1 px-4 py-2.5 md:grid-cols-[9.5rem_minmax(0,1fr)]">
          <div>
            {type === "gate.failed" && figures.inconclusive ? (
              <Badge label="Gate inconclusive" tone="warn" />
            ) : (
              <Badge label={eventLabel(type)} tone={TONES[type]} />
            )}
          </div>
          <div>
            <p className="wrap-anywhere">{summary}</p>
            <div className="flex flex-wrap gap-x-3 text-xs/6 text-muted">
              <Time at={at} seconds />
              <span>by {actor}</span>
              {linked && agentId && (
                <Link href={agentPath(agentId)} className="link truncate">
                  {agentId}
                </Link>
              )}
              {linked && figures.patchId && (
                <Link href={patchPath(figures.patchId)} className="link">
                  patch
                </Link>
              )}
              {linked && figures.incidentId && (
                <Link href={incidentPath(figures.incidentId)} className="link">
                  incident
                </Link>
              )}
              <details className="min-w-0 open:basis-full">
                <summary className="cursor-pointer">Figures</summary>
                <CodeBlock label="Figures">{cut(stringifyJson(figures, null, 2), MAX_FIGURES)}</CodeBlock>
              </details>
            </div>
          </div>
        </li>
      ))}
    </ol>
  );
}
