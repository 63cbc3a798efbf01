import type { ReactNode } from "react";
import { Notice } from "@/components/ui/notice";
import type { TraceSummary } from "@/lib/observe/traces/trace";
import { plural } from "@/lib/platform/core/format";
import { isJsonObject } from "@/lib/platform/core/json";

export function DroppedNotice({ trace: { context } }: { trace: TraceSummary }): ReactNode {
  if (!isJsonObject(context) || typeof context.droppedAttributes !== "number") return null;
  return (
    <Notice
      tone="warn"
      title={`${plural(context.droppedAttributes, "span attribute was", "span attributes were")} dropped by the sender.`}
    >
      {context.partialUsage === true
        ? "A model call lost its usage, so the run's tokens and cost are unknown."
        : "Some of the run's content may be missing."}{" "}
      Raise <code className="text-[13px]">OTEL_SPAN_ATTRIBUTE_COUNT_LIMIT</code> where the agent runs.
    </Notice>
  );
}
