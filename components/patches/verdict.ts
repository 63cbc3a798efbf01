import { CircleHelp, Equal, EyeOff, Scale, TrendingDown, TrendingUp } from "lucide-react";
import type { Look } from "@/components/ui/badge";
import type { Rollout } from "@/lib/release/rollouts/rollout";

export const VERDICT: Record<NonNullable<Rollout["verdict"]>, Required<Look>> = {
  better: { label: "Better", tone: "good", icon: TrendingUp },
  no_worse: { label: "No worse", tone: "neutral", icon: Equal },
  worse: { label: "Worse", tone: "bad", icon: TrendingDown },
  trade_off: { label: "Trade-off", tone: "warn", icon: Scale },
  unverified: { label: "Unverified", tone: "warn", icon: EyeOff },
  inconclusive: { label: "Inconclusive", tone: "warn", icon: CircleHelp },
};
