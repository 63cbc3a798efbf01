import type { ReactNode } from "react";
import { AGENT_COLUMN } from "@/components/fleet/agent-column";
import { patchPath } from "@/components/links";
import { Badge } from "@/components/ui/badge";
import { Link } from "@/components/ui/link";
import { Table } from "@/components/ui/table";
import { Time } from "@/components/ui/time";
import type { Patch } from "@/lib/patches/patch";
import { describeProposer, PATCH_STATUS } from "./status";

export function PatchTable({ patches }: { patches: Patch[] }): ReactNode {
  return (
    <Table<Patch>
      label="Patches"
      rows={patches}
      rowKey={(patch) => patch.id}
      columns={[
        { header: "Status", cell: (patch) => <Badge {...PATCH_STATUS[patch.status]} /> },
        {
          header: "Patch",
          grow: true,
          cell: (patch) => (
            <Link href={patchPath(patch.id)} className="group block">
              <span className="block truncate font-medium group-hover:underline">{patch.title}</span>
              <span className="block truncate text-xs text-muted">
                <span className="md:hidden">{patch.agentId} · </span>
                {patch.closedReason ??
                  patch.rollout?.assessment.summary ??
                  `Proposed by ${describeProposer(patch)}`}
              </span>
            </Link>
          ),
        },
        AGENT_COLUMN,
        { header: "Proposed", numeric: true, wideOnly: true, cell: (patch) => <Time at={patch.createdAt} /> },
      ]}
    />
  );
}
