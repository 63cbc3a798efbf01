import { Check, CircleHelp, X } from "lucide-react";
import type { Look } from "@/components/ui/badge";
import type { Spend } from "@/lib/diagnose/judges/judge";
import { formatCost, plural } from "@/lib/platform/core/format";

export function passLook(pass: boolean | null): Look {
  if (pass === null) return { label: "No score", tone: "warn", icon: CircleHelp };
  return pass ? { label: "Pass", tone: "good", icon: Check } : { label: "Fail", tone: "bad", icon: X };
}

export function describeSpend({ inputTokens, outputTokens, costUsd }: Spend): string {
  const tokens = plural(inputTokens + outputTokens, "token");
  return costUsd === null ? tokens : `${formatCost(costUsd)}, ${tokens}`;
}
