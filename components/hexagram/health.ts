import { CircleAlert, CircleCheck, CircleDashed, TriangleAlert } from "lucide-react";
import type { Look } from "@/components/ui/badge";
import type { AgentOverview } from "@/lib/views/agent-overview";
import type { Health } from "@/lib/diagnose/hexagram/hexagram";

export const HEALTH: Record<Health, Required<Look>> = {
  healthy: { label: "Healthy", tone: "good", icon: CircleCheck },
  weak: { label: "Weak", tone: "warn", icon: TriangleAlert },
  degraded: { label: "Degraded", tone: "bad", icon: CircleAlert },
  unknown: { label: "Too little data", tone: "neutral", icon: CircleDashed },
};

/** The six signals speak only of the runs that came. An open incident, such as silence, outranks a clean reading. */
export function agentLook({ hexagram, openIncidents: [incident] }: AgentOverview): Look {
  if (incident?.kind === "silence") return { ...HEALTH.degraded, label: "Silent" };
  return incident && hexagram.health !== "degraded"
    ? { ...HEALTH.degraded, label: "Incident" }
    : HEALTH[hexagram.health];
}
