import { CircleAlert, CircleCheck, CircleDashed, TriangleAlert } from "lucide-react";
import type { Look } from "@/components/ui/badge";
import type { Health } from "@/lib/hexagram/hexagram";

export const HEALTH: Record<Health, Required<Look>> = {
  healthy: { label: "Healthy", tone: "good", icon: CircleCheck },
  weak: { label: "Weak", tone: "warn", icon: TriangleAlert },
  degraded: { label: "Degraded", tone: "bad", icon: CircleAlert },
  unknown: { label: "Too little data", tone: "neutral", icon: CircleDashed },
};
