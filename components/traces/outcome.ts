import { Check, CircleDashed, X } from "lucide-react";
import type { Look } from "@/components/ui/badge";
import { readConversation } from "@/lib/observe/traces/conversation";
import type { TraceSummary } from "@/lib/observe/traces/trace";

export function outcomeLook({ success, incomplete }: Pick<TraceSummary, "success" | "incomplete">): Look {
  if (incomplete && !success) return { label: "Incomplete", tone: "warn", icon: CircleDashed };
  return success
    ? { label: "Success", tone: "good", icon: Check }
    : { label: "Failed", tone: "bad", icon: X };
}

/** What to call a run: its task, else what the user said last, else its id. */
export function traceTitle({ task, input, id }: TraceSummary): string {
  const asked =
    typeof input === "string"
      ? input
      : readConversation(input)?.findLast(({ role }) => role === "user")?.text;
  return (task || asked || id).slice(0, 200);
}
