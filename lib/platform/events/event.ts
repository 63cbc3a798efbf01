import { z } from "zod";
import type { events } from "@/db";
import { isoTime, toIso } from "@/lib/platform/core/time";

export const eventType = z.enum([
  "config.registered",
  "tools.registered",
  "settings.changed",
  "prices.changed",
  "trigger.fired",
  "patch.proposed",
  "patch.narrowed",
  "patch.reviewed",
  "patch.filed",
  "gate.passed",
  "gate.failed",
  "gate.overridden",
  "patch.approved",
  "patch.rejected",
  "patch.stale",
  "patch.kept",
  "patch.rolled_back",
  "patch.reverted",
  "patch.delivered",
  "delivery.failed",
  "patch.measured",
  "rollout.referred",
  "rollback.decided",
  "rollback.confirmed",
  "rollback.reopened",
  "rollback.failed",
  "rollback.overdue",
  "incident.opened",
  "incident.deferred",
  "incident.closed",
  "incident.explained",
  "runs.erased",
  "agent.deleted",
  "destination.added",
  "destination.disabled",
  "destination.enabled",
  "destination.removed",
  "judge.added",
  "judge.changed",
  "judge.removed",
  "suite.changed",
  "integration.changed",
  "key.created",
  "key.revoked",
]);

export type EventType = z.infer<typeof eventType>;

export const eventSchema = z
  .object({
    id: z.string(),
    at: isoTime,
    type: eventType,
    actor: z.string(),
    agentId: z.string().nullable(),
    previousHash: z.string().nullable(),
    hash: z.string(),
    data: z
      .looseObject({ summary: z.string(), patchId: z.string().optional(), incidentId: z.string().optional() })
      .describe("A sentence for people, and the figures that the decision rested on"),
  })
  .meta({ id: "Event" });

export type Event = z.infer<typeof eventSchema>;

export function presentEvent(row: typeof events.$inferSelect): Event {
  return {
    id: row.id,
    at: toIso(row.at),
    type: row.type as EventType,
    actor: row.actor,
    agentId: row.agentId,
    data: row.data as Event["data"],
    previousHash: row.previousHash,
    hash: row.hash,
  };
}
