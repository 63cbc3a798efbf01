import type { ReactNode } from "react";
import { ConfigDiff } from "@/components/configs/config-diff";
import { ActionButton } from "@/components/ui/action-button";
import { ActionDialog } from "@/components/ui/action-dialog";
import { ButtonLink } from "@/components/ui/button";
import { Card } from "@/components/ui/card";
import { Checkbox } from "@/components/ui/field";
import { Link } from "@/components/ui/link";
import { stringifyJson } from "@/lib/platform/core/json";
import { incidentPath, patchPath, withQuery } from "@/lib/platform/core/paths";
import { partsOf } from "@/lib/release/patches/parts";
import type { PatchReview } from "@/lib/release/patches/patch-review";
import { PATCH_STATUS } from "./status";

/** A list of more would help nobody choose. */
const MAX_CHOICES = 200;

interface Props {
  review: PatchReview;
  /** What this visitor may do, given what is set up. */
  can: { operate: boolean; askModel: boolean; fileIssue: boolean };
}

export function ChangeCard({ review: { patch, diff, related, jobs }, can }: Props): ReactNode {
  const { rationale, rootCause, changeKind, baseVersion, evidence, pullRequestUrl, issueUrl } = patch;
  const [path, parts, isWaiting] = [patchPath(patch.id), partsOf(patch), patch.status === "proposed"];
  const isBusy = (kind: string) => jobs.some((job) => job.kind === kind && job.status === "pending");
  return (
    <Card
      title="What changes, and why"
      aside={[changeKind?.replace("_", " "), baseVersion ? `from v${baseVersion}` : "in the repository"]
        .filter(Boolean)
        .join(" · ")}
    >
      <p className="max-w-3xl whitespace-pre-wrap wrap-anywhere">{rationale}</p>
      {rootCause && (
        <p className="max-w-3xl wrap-anywhere">
          <span className="text-muted">Root cause:</span> {rootCause}
        </p>
      )}
      <ConfigDiff
        diff={diff}
        rest={
          <nav aria-label="Parts of the diff" className="flex gap-2">
            {!diff.isFirst && (
              <ButtonLink href={path} scroll={false}>
                From the start
              </ButtonLink>
            )}
            {diff.nextCursor && (
              <ButtonLink href={withQuery(path, { diff: diff.nextCursor })} scroll={false}>
                Next part
              </ButtonLink>
            )}
          </nav>
        }
      />
      {related.map(({ id, title, status, relation }) => (
        <p key={id} className="text-[13px] text-muted wrap-anywhere">
          {relation === "duplicate" ? "The same change as" : "Edits the same place as"}{" "}
          <Link href={patchPath(id)} className="link">
            {title}
          </Link>{" "}
          ({PATCH_STATUS[status].label.toLowerCase()})
        </p>
      ))}
      <div className="flex flex-wrap items-center gap-x-3 gap-y-2 empty:hidden">
        {can.operate && isWaiting && parts.length > 1 && parts.length <= MAX_CHOICES && (
          <ActionDialog
            label="Choose edits"
            title="Keep only some edits"
            description="The others are dropped from this patch. Its gate and review then no longer apply."
            confirm="Keep these"
            path={`${path}/narrow`}
            lists={["keep"]}
          >
            {parts.map((part) => (
              <Checkbox
                key={part.name}
                name="keep"
                value={part.name}
                label={part.path}
                hint={stringifyJson(part.after).slice(0, 160)}
                defaultChecked
              />
            ))}
          </ActionDialog>
        )}
        {can.operate && isWaiting && parts.length > MAX_CHOICES && (
          <p className="text-[13px] text-muted">
            To keep only some edits, use <code>ratchet patches approve --only</code>.
          </p>
        )}
        {can.askModel && isWaiting && (
          <ActionButton label="Ask a model to review" path={`${path}/review`} busy={isBusy("review")} />
        )}
        {can.fileIssue && !issueUrl && (
          <ActionButton label="File as an issue" path={`${path}/issue`} busy={isBusy("issue")} />
        )}
        {pullRequestUrl && (
          <a href={pullRequestUrl} rel="noreferrer" className="link">
            The pull request
          </a>
        )}
        {issueUrl && (
          <a href={issueUrl} rel="noreferrer" className="link">
            The issue
          </a>
        )}
        {evidence.incidentId && (
          <Link href={incidentPath(evidence.incidentId)} className="link">
            The incident behind it
          </Link>
        )}
      </div>
    </Card>
  );
}
