import { classicGuard } from "./classic";
import { evidenceGuard } from "./evidence";
import type { Guard, RolloutPlan } from "./guard";
import type { GuardSettings } from "@/lib/agents/settings/guard";

const GUARDS: Record<GuardSettings["mode"], Guard<unknown>> = {
  evidence: evidenceGuard,
  classic: classicGuard,
};

export function guardFor({ settings }: Pick<RolloutPlan, "settings">): Guard<unknown> {
  return GUARDS[settings.mode];
}
