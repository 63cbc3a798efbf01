import type { ReactNode } from "react";
import { ActionDialog, ReasonField } from "@/components/ui/action-dialog";
import { ButtonLink } from "@/components/ui/button";
import { Notice } from "@/components/ui/notice";
import { plural } from "@/lib/platform/core/format";
import { agentPath, patchPath } from "@/lib/platform/core/paths";
import type { Patch } from "@/lib/release/patches/patch";
import type { Rollout } from "@/lib/release/rollouts/rollout";

interface Props {
  patch: Patch;
  rollout: Rollout;
  canOperate: boolean;
}

/** Where a running rollout stands, and the two ways to end it by hand. */
export function RolloutStatus({ patch, rollout, canOperate }: Props): ReactNode {
  const { referral, assessment, guard, version } = rollout;
  const actions = canOperate && (
    <div className="flex flex-wrap gap-2">
      {guard.mode === "evidence" && rollout.candidateRuns > 0 && (
        <ButtonLink
          href={`${patchPath(patch.id)}/review`}
          variant={rollout.verdict === "unverified" ? "primary" : "plain"}
        >
          Review runs
        </ButtonLink>
      )}
      <ActionDialog
        label="Keep now"
        title="Keep this patch?"
        description={`Version ${version} becomes stable for every run, on your word rather than the guard's.`}
        confirm="Keep"
        path={`${patchPath(patch.id)}/keep`}
      >
        <ReasonField />
      </ActionDialog>
      <ActionDialog
        label="Roll back now"
        variant="danger"
        title="End this rollout?"
        description={`Every run goes back to version ${patch.baseVersion}, without waiting for the guard.`}
        confirm="Roll back"
        path={`${agentPath(patch.agentId)}/rollback`}
        body={{ fromVersion: version }}
      >
        <ReasonField />
      </ActionDialog>
    </div>
  );
  return referral ? (
    <Notice tone="warn" title="Your decision." action={actions}>
      {referral.verdict === "unverified" ? (
        <>{assessment.summary} Your reviews of both arms can settle it.</>
      ) : (
        <>
          {referral.reason} The rollout goes on until you end it.
          {!referral.reason.includes(assessment.summary) && (
            <span className="mt-1 block">Now: {assessment.summary}</span>
          )}
        </>
      )}
    </Notice>
  ) : (
    <Notice tone="info" title={guard.dryRun ? "On trial, as a dry run." : "On trial."} action={actions}>
      {assessment.summary}
      {assessment.runsNeeded
        ? ` At this rate, about ${plural(assessment.runsNeeded, "more candidate run")} will settle it.`
        : ""}
    </Notice>
  );
}
