import type { Look } from "@/components/ui/badge";
import type { Severity } from "@/lib/observe/traces/finding";

export const SEVERITY: Record<Severity, Look> = {
  critical: { label: "Critical", tone: "bad" },
  high: { label: "High", tone: "bad" },
  medium: { label: "Medium", tone: "warn" },
  low: { label: "Low", tone: "neutral" },
};
