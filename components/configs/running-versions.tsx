import type { ReactNode } from "react";
import { Badge, type Look } from "@/components/ui/badge";
import { Card } from "@/components/ui/card";
import { Link } from "@/components/ui/link";
import { Table } from "@/components/ui/table";
import { Time } from "@/components/ui/time";
import type { RunningVersion } from "@/lib/observe/traces/runs-in-use";
import { formatPercent, plural } from "@/lib/platform/core/format";
import { withQuery } from "@/lib/platform/core/paths";
import { toIso } from "@/lib/platform/core/time";

interface Props {
  agentId: string;
  running: RunningVersion[];
  stableVersion: number;
  candidateVersion?: number;
}

/** What the agent's traces say that it runs, against what it should. */
export function RunningVersions({ agentId, running, stableVersion, candidateVersion }: Props): ReactNode {
  if (running.length === 0) return null;
  const total = running.reduce((sum, { runs }) => sum + runs, 0);
  const lookOf = (version: number): Look =>
    version === stableVersion
      ? { label: "Stable", tone: "good" }
      : version === candidateVersion
        ? { label: "On trial", tone: "info" }
        : { label: "Should not run", tone: "bad" };
  return (
    <Card flush title="Versions really running" aside={`By the last ${plural(total, "run")}`}>
      <Table
        label="Versions really running"
        rows={running}
        rowKey={({ version }) => String(version)}
        columns={[
          {
            header: "Version",
            grow: true,
            cell: ({ version }) => (
              <span className="flex items-center gap-2">
                <Link
                  href={withQuery("/traces", { agentId, configVersion: version })}
                  className="link font-medium"
                >
                  v{version}
                </Link>
                <Badge {...lookOf(version)} />
              </span>
            ),
          },
          { header: "Share", numeric: true, cell: ({ runs }) => formatPercent(runs / total) },
          { header: "Last run", numeric: true, cell: ({ lastRunAt }) => <Time at={toIso(lastRunAt)} /> },
        ]}
      />
    </Card>
  );
}
