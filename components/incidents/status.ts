import { Check, Pause, Siren } from "lucide-react";
import type { Look } from "@/components/ui/badge";
import type { Incident } from "@/lib/diagnose/incidents/incident";

export const INCIDENT_STATUS: Record<Incident["status"], Look> = {
  open: { label: "Open", tone: "bad", icon: Siren },
  deferred: { label: "Deferred", icon: Pause },
  closed: { label: "Closed", tone: "good", icon: Check },
};
