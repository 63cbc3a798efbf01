import { Pin } from "lucide-react";
import type { ReactNode } from "react";
import { encodeCursor } from "@/lib/platform/core/paging";
import { agentPath, patchPath, withQuery } from "@/lib/platform/core/paths";
import { PATCH_STATUS } from "@/components/patches/status";
import { VERDICT } from "@/components/patches/verdict";
import { ActionDialog, ReasonField } from "@/components/ui/action-dialog";
import { Badge } from "@/components/ui/badge";
import { ButtonLink } from "@/components/ui/button";
import { Card } from "@/components/ui/card";
import { CodeBlock } from "@/components/ui/code-block";
import { Link } from "@/components/ui/link";
import { Time } from "@/components/ui/time";
import type { ShownVersion } from "@/lib/views/version-list";
import { ConfigDiff } from "./config-diff";

interface Props {
  agentId: string;
  entry: ShownVersion;
  isStable: boolean;
  /** The version that a rollback would withdraw. */
  inUse: number;
  canOperate: boolean;
}

export function VersionCard({ agentId, entry, isStable, inUse, canOperate }: Props): ReactNode {
  const { version, title, patchId, patchStatus, verdict, diff, configText } = entry;
  const asJson = withQuery(`/api/v1${agentPath(agentId)}/versions`, {
    limit: 1,
    cursor: encodeCursor(version + 1),
  });
  const whole =
    configText === null ? (
      <p className="text-muted">
        This config is too long for the page.{" "}
        <a href={asJson} download={`v${version}.json`} className="link">
          Download the version as JSON
        </a>
      </p>
    ) : (
      <CodeBlock label={`Config of version ${version}`}>{configText}</CodeBlock>
    );
  return (
    <Card
      title={
        <>
          v{version} ·{" "}
          {patchId ? (
            <Link href={patchPath(patchId)} className="link">
              {title}
            </Link>
          ) : (
            title
          )}
        </>
      }
      aside={
        <>
          <span className="tabular-nums">{entry.label}</span>
          <Time at={entry.createdAt} />
          {isStable ? (
            <Badge label="Stable" tone="good" icon={Pin} />
          ) : (
            patchStatus && <Badge {...PATCH_STATUS[patchStatus]} />
          )}
          {verdict && <Badge {...VERDICT[verdict]} />}
          {canOperate &&
            !isStable &&
            (patchStatus === null || patchStatus === "kept" || patchStatus === "reverted") && (
              <ActionDialog
                label={`Roll back to v${version}`}
                title={`Roll back to version ${version}?`}
                description={`Version ${inUse} is withdrawn, and every run gets version ${version} at once, with no trial. A running rollout ends, and waiting patches go stale.`}
                confirm="Roll back"
                path={`${agentPath(agentId)}/rollback`}
                body={{ fromVersion: inUse, toVersion: version }}
              >
                <ReasonField />
              </ActionDialog>
            )}
        </>
      }
    >
      {diff ? (
        <>
          <p className="text-xs text-muted">Changes from v{entry.baseVersion}</p>
          <ConfigDiff
            diff={diff}
            rest={<ButtonLink href={patchPath(patchId!)}>Read it in the patch</ButtonLink>}
          />
          <details>
            <summary className="cursor-pointer py-1 text-xs text-muted">The whole config</summary>
            {whole}
          </details>
        </>
      ) : (
        whole
      )}
    </Card>
  );
}
