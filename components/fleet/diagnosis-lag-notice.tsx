import type { ReactNode } from "react";
import { Notice } from "@/components/ui/notice";
import { formatDuration } from "@/lib/platform/core/format";
import { SECOND } from "@/lib/platform/core/time";

/** Below this, a run may only have waited in its sender's batch. */
const SHOWN_FROM = 15 * SECOND;

export function DiagnosisLagNotice({ lagMs }: { lagMs: number }): ReactNode {
  return (
    lagMs >= SHOWN_FROM && (
      <Notice tone="warn" title={`Diagnosis is ${formatDuration(lagMs)} behind.`}>
        Newer runs are stored and counted. Their findings and problems follow, and a rollout waits for them.
      </Notice>
    )
  );
}
