import type { ReactNode } from "react";
import { ButtonLink } from "@/components/ui/button";
import { Card } from "@/components/ui/card";
import { Link } from "@/components/ui/link";
import { Notice } from "@/components/ui/notice";
import { Table } from "@/components/ui/table";
import { formatCount, formatDuration, formatPercent } from "@/lib/platform/core/format";
import { agentPath, withQuery } from "@/lib/platform/core/paths";
import type { ArmFigures } from "@/lib/release/guard/guard";
import type { Patch } from "@/lib/release/patches/patch";
import type { Rollout } from "@/lib/release/rollouts/rollout";

interface Props {
  patch: Patch;
  rollout: Rollout;
}

export function RolloutCard({ patch: { agentId, baseVersion }, rollout }: Props): ReactNode {
  const { candidate, control, controlSource, warnings, unseen } = rollout.assessment;
  // Once it has ended, its reason says this.
  const notes = rollout.endedAt ? [] : unseen;
  const during = { from: rollout.startedAt, to: rollout.endedAt };
  const isEarlier = controlSource === "earlier";
  const arms = [
    { name: "Candidate", version: rollout.version, range: during, ...candidate },
    {
      name: isEarlier ? "Earlier runs" : "Control",
      version: baseVersion,
      range: isEarlier ? { to: rollout.startedAt } : during,
      ...control,
    },
  ];
  return (
    <Card
      flush
      title="Candidate against control"
      aside={`${formatPercent(rollout.share)} of runs · ${rollout.guard.mode} guard`}
    >
      <Table
        label="Arms"
        rows={arms}
        rowKey={(arm) => arm.name}
        columns={[
          {
            header: "Arm",
            grow: true,
            cell: ({ name, version, range }) => (
              <Link
                href={withQuery("/traces", { agentId, configVersion: version, ...range })}
                className="link font-medium"
              >
                {name}, v{version}
              </Link>
            ),
          },
          { header: "Runs", numeric: true, cell: (arm) => formatCount(arm.runs) },
          ...(arms.some((arm) => arm.sessions)
            ? [
                {
                  header: "Sessions",
                  numeric: true,
                  cell: (arm: ArmFigures) => formatCount(arm.sessions ?? arm.runs),
                },
              ]
            : []),
          ...(arms.some((arm) => arm.overdue)
            ? [
                {
                  header: "Never reported",
                  numeric: true,
                  cell: (arm: ArmFigures) => formatCount(arm.overdue ?? 0),
                },
              ]
            : []),
          { header: "Success", numeric: true, cell: (arm) => formatPercent(arm.successRate) },
          { header: "Mean", numeric: true, cell: (arm) => formatDuration(arm.meanLatencyMs) },
        ]}
      />
      {warnings.length + notes.length > 0 && (
        <div className="flex flex-col gap-2 border-t p-4">
          {notes.map((note) => (
            <Notice
              key={note}
              tone="neutral"
              action={<ButtonLink href={`${agentPath(agentId)}/judges`}>Add a judge</ButtonLink>}
            >
              {note}
            </Notice>
          ))}
          {warnings.map((warning) => (
            <Notice key={warning} tone="warn">
              {warning}
            </Notice>
          ))}
        </div>
      )}
    </Card>
  );
}
