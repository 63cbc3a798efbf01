import type { ReactNode } from "react";
import { Notice } from "@/components/ui/notice";
import { Time } from "@/components/ui/time";
import { plural } from "@/lib/platform/core/format";
import type { Rollback } from "@/lib/release/rollouts/rollback";

/** Keeps apart what Ratchet decided and what the agent has confirmed. */
export function RollbackNotice({
  rollback,
  subject,
}: {
  rollback: Rollback;
  subject?: ReactNode;
}): ReactNode {
  const { status, fromVersion, toVersion, confirmedAt, error, strayRuns } = rollback;
  switch (status) {
    case "confirmed":
      return (
        <Notice tone="good" title="Rollback confirmed.">
          The agent was running version {toVersion} again at <Time at={confirmedAt!} seconds />.
        </Notice>
      );
    case "failed":
      return (
        <Notice tone="bad" title={<>Rollback failed{subject}.</>}>
          The agent could not restore version {toVersion}, and may still run version {fromVersion}: {error}
        </Notice>
      );
    case "decided":
      return strayRuns > 0 ? (
        <Notice tone="bad" title={<>A withdrawn version is still running{subject}.</>}>
          {plural(strayRuns, "run")} started on version {fromVersion} after its rollback. Restart the
          processes that have not followed it.
        </Notice>
      ) : (
        <Notice tone="warn" title={<>Rollback decided{subject}, not yet confirmed.</>}>
          Until the agent reports version {toVersion}, it may still run version {fromVersion}.
        </Notice>
      );
    case "superseded":
      return (
        <Notice tone="neutral">The config changed again before the agent confirmed this rollback.</Notice>
      );
  }
}
