import { Check, CircleDashed, X } from "lucide-react";
import type { Look } from "@/components/ui/badge";
import type { TraceSummary } from "@/lib/observe/traces/trace";

export function outcomeLook({ success, incomplete }: Pick<TraceSummary, "success" | "incomplete">): Look {
  if (incomplete && !success) return { label: "Incomplete", tone: "warn", icon: CircleDashed };
  return success
    ? { label: "Success", tone: "good", icon: Check }
    : { label: "Failed", tone: "bad", icon: X };
}

/** What to call a run: its task, else its input if that is text, else its id. */
export function traceTitle({ task, input, id }: TraceSummary): string {
  return (task || (typeof input === "string" && input) || id).slice(0, 200);
}
