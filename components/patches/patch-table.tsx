import type { ReactNode } from "react";
import { AGENT_COLUMN } from "@/components/fleet/agent-column";
import { Badge } from "@/components/ui/badge";
import { Table, TitleCell } from "@/components/ui/table";
import { Time } from "@/components/ui/time";
import { patchPath } from "@/lib/platform/core/paths";
import type { PatchSummary } from "@/lib/release/patches/find-patches";
import { shownStatus } from "@/lib/release/patches/shown-status";
import { describeProposer, PATCH_STATUS } from "./status";
import { VERDICT } from "./verdict";

export function PatchTable({ patches }: { patches: PatchSummary[] }): ReactNode {
  return (
    <Table<PatchSummary>
      label="Patches"
      rows={patches}
      rowKey={(patch) => patch.id}
      columns={[
        {
          header: "Status",
          cell: (patch) => (
            <div className="flex items-start gap-1 max-md:flex-col">
              <Badge {...PATCH_STATUS[shownStatus(patch)]} />
              {patch.rollout?.verdict && <Badge {...VERDICT[patch.rollout.verdict]} />}
            </div>
          ),
        },
        {
          header: "Patch",
          grow: true,
          cell: (patch) => (
            <TitleCell
              href={patchPath(patch.id)}
              title={patch.title}
              narrowPrefix={patch.agentId}
              detail={
                patch.closedReason ??
                patch.rollout?.referral?.reason ??
                patch.rollout?.assessment.summary ??
                `Proposed by ${describeProposer(patch)}`
              }
            />
          ),
        },
        AGENT_COLUMN,
        { header: "Proposed", numeric: true, wideOnly: true, cell: (patch) => <Time at={patch.createdAt} /> },
      ]}
    />
  );
}
