import { agentPath, incidentPath, patchPath } from "@/lib/platform/core/paths";
import type { Event } from "@/lib/platform/events/event";
import { NOTIFIED } from "@/lib/platform/events/topics";

export interface Message {
  /** The same on every attempt, so that a receiver can drop a repeat. */
  id: string;
  type: string;
  at: string;
  headline: string;
  /** May hold text from traces. */
  text: string;
  link: string;
  event: Event | null;
}

export function messageFor(id: string, event: Event, publicUrl: string, rationale?: string): Message {
  const { type, at, agentId, data } = event;
  const path = data.patchId
    ? patchPath(data.patchId)
    : data.incidentId
      ? incidentPath(data.incidentId)
      : agentPath(agentId!);
  return {
    id,
    type,
    at,
    headline: `${NOTIFIED[type]!.headline}: ${agentId}`,
    text: rationale ? `${data.summary}\n${rationale}` : data.summary,
    link: publicUrl + path,
    event,
  };
}
