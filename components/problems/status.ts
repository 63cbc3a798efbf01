import { Check, CircleDot, Clock, FlaskConical, RotateCcw } from "lucide-react";
import type { Look } from "@/components/ui/badge";
import type { TrackedProblem } from "@/lib/release/fixes/track-problems";

export const PROBLEM_STATUS: Record<TrackedProblem["status"], Required<Look>> = {
  open: { label: "Open", tone: "neutral", icon: CircleDot },
  fix_waiting: { label: "Fix waiting", tone: "warn", icon: Clock },
  fix_on_trial: { label: "Fix on trial", tone: "info", icon: FlaskConical },
  fixed: { label: "Fixed", tone: "good", icon: Check },
  reopened: { label: "Reopened", tone: "bad", icon: RotateCcw },
};
