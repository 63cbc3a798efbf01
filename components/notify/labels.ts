import type { Topic } from "@/lib/platform/events/topics";
import type { Destination } from "@/lib/platform/notify/find-destinations";

export const KIND_LABELS: Record<Destination["kind"], string> = {
  slack: "Slack",
  telegram: "Telegram",
  webhook: "Signed webhook",
};

export const TOPIC_LABELS: Record<Topic, string> = {
  patch_waiting: "A patch waits",
  verdict: "Verdicts",
  rollback_unconfirmed: "A rollback is not confirmed",
  incident: "Incidents",
};
