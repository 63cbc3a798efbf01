import type { ReactNode } from "react";
import { Notice } from "@/components/ui/notice";
import { Time } from "@/components/ui/time";
import type { TraceSummary } from "@/lib/observe/traces/trace";

export function OutcomeNotice({ trace: { outcome, incomplete } }: { trace: TraceSummary }): ReactNode {
  if (outcome) {
    return (
      <Notice
        tone="neutral"
        title={`Marked as ${outcome.success ? "a success" : "failed"} by ${outcome.source ?? outcome.actor}.`}
      >
        {outcome.reason} The run itself reported {outcome.reportedSuccess ? "success" : "failure"}.{" "}
        {outcome.source && `Sent by ${outcome.actor}. `}
        <Time at={outcome.at} />
      </Notice>
    );
  }
  return (
    incomplete && (
      <Notice tone="warn" title="Only part of this run has come.">
        Its outer span is missing: it is still under way, or its process died. It is mended if that span
        comes.
      </Notice>
    )
  );
}
