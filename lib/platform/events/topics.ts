import { z } from "zod";
import type { EventType } from "./event";

export const topic = z.enum(["patch_waiting", "verdict", "rollback_unconfirmed", "incident"]);
export type Topic = z.infer<typeof topic>;

/** The events that people are told of. */
export const NOTIFIED: Partial<Record<EventType, { topic: Topic; headline: string }>> = {
  "patch.proposed": { topic: "patch_waiting", headline: "A patch waits" },
  "patch.kept": { topic: "verdict", headline: "Patch kept" },
  "patch.rolled_back": { topic: "verdict", headline: "Patch rolled back" },
  "delivery.failed": { topic: "patch_waiting", headline: "A pull request could not be opened" },
  "rollout.referred": { topic: "verdict", headline: "A rollout needs a decision" },
  "rollback.overdue": { topic: "rollback_unconfirmed", headline: "Rollback not confirmed" },
  "rollback.reopened": { topic: "rollback_unconfirmed", headline: "A withdrawn version is still running" },
  "rollback.failed": { topic: "rollback_unconfirmed", headline: "Rollback failed" },
  "incident.opened": { topic: "incident", headline: "Incident opened" },
  "incident.closed": { topic: "incident", headline: "Incident closed" },
};
