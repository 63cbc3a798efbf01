import type { ReactNode } from "react";
import { Notice } from "@/components/ui/notice";
import { plural } from "@/lib/platform/core/format";
import type { SetAside } from "@/lib/intake/otlp/set-aside";

export function SetAsideNotice({
  setAside: { traces, isCapped, services },
}: {
  setAside: SetAside;
}): ReactNode {
  if (traces === 0) return null;
  return (
    <Notice
      tone="neutral"
      title={`${isCapped ? "At least " : ""}${plural(traces, "OpenTelemetry trace was", "OpenTelemetry traces were")} set aside in the last day,`}
    >
      from {services.join(", ")}: they have no agent, model or tool span. To count one as a run, give it the
      attribute <code className="text-[13px]">ratchet.agent_id</code>.
    </Notice>
  );
}
