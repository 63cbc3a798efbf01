"use client";

import { useState, type ReactNode } from "react";
import { formatPercent } from "@/lib/platform/core/format";
import { patchPath } from "@/lib/platform/core/paths";
import { ActionDialog, ReasonField } from "@/components/ui/action-dialog";
import { Button } from "@/components/ui/button";
import { Card } from "@/components/ui/card";
import { Checkbox, Field, Input } from "@/components/ui/field";
import { Form } from "@/components/ui/form";
import { Link } from "@/components/ui/link";
import { FormError, Notice } from "@/components/ui/notice";
import { useAction } from "@/components/use-action";
import type { GateObstacle } from "@/lib/release/patches/pass-gate";
import type { Outlook } from "@/lib/views/rollout-outlook";
import { BUSY_SHARE, describeOutlook, isBusy } from "./outlook";

interface Props {
  patchId: string;
  baseVersion: number | null;
  suggestedShare: number | null;
  defaultShare: number;
  outlook: Outlook | null;
  /** The patch that is on trial for this agent, if one is. */
  blockedBy: string | null;
  gateObstacle: GateObstacle | null;
  whyNotApprover: string | null;
}

export function DecisionForm({
  patchId,
  baseVersion,
  suggestedShare,
  defaultShare,
  outlook,
  blockedBy,
  gateObstacle,
  whyNotApprover,
}: Props): ReactNode {
  const { send, pending, error } = useAction();
  // Decided once, so that a refresh of the page does not move the share under the operator's hand.
  const [startsSmall] = useState(() => suggestedShare === null && outlook !== null && isBusy(outlook));
  const [percent, setPercent] = useState(() =>
    String(Number(((suggestedShare ?? (startsSmall ? BUSY_SHARE : defaultShare)) * 100).toPrecision(10))),
  );
  const [wantsProof, setWantsProof] = useState<boolean | null>(null);
  const share = Number(percent) / 100;
  const prove = outlook !== null && (outlook.requireBetter || (wantsProof ?? outlook.plan.prove));
  const path = patchPath(patchId);
  return (
    <Card title="Your decision">
      <p className="text-muted">
        {baseVersion === null
          ? "Approving opens a draft pull request with these edits. It is delivered, not guarded: no rollout watches it."
          : `Approving tries the patch on a share of live runs. The rest stay on v${baseVersion} as the control, and the guard keeps the patch or rolls it back.`}
      </p>
      {gateObstacle?.canOverride === false && <Notice tone="info">{gateObstacle.reason}</Notice>}
      {whyNotApprover && <Notice tone="info">{whyNotApprover}</Notice>}
      {blockedBy && (
        <Notice tone="info">
          <Link href={patchPath(blockedBy)} className="link">
            Another patch
          </Link>{" "}
          is on trial for this agent. This one can start after its verdict.
        </Notice>
      )}
      <div className="flex flex-wrap items-center gap-2">
        <Form
          className="contents"
          onValues={({ overrideReason }) =>
            send("POST", `${path}/approve`, {
              ...(baseVersion !== null && { share }),
              ...(outlook && { prove }),
              overrideReason,
            })
          }
        >
          {gateObstacle?.canOverride && (
            <div className="mb-1 basis-full">
              <Field label="Reason to override the gate" hint={gateObstacle.reason}>
                <Input name="overrideReason" required maxLength={2000} />
              </Field>
            </div>
          )}
          {outlook && (
            <div className="mb-1 basis-full">
              <Checkbox
                label="Prove that it is better"
                hint={
                  outlook.requireBetter
                    ? "This agent's settings require it: a patch that is not shown to be better is withdrawn."
                    : "The trial goes on until a gain is shown or ruled out, which can take longer. Without this, it ends once the patch is shown to be no worse."
                }
                checked={prove}
                disabled={outlook.requireBetter}
                onChange={(event) => setWantsProof(event.target.checked)}
              />
            </div>
          )}
          {baseVersion !== null && (
            <label className="mr-2 flex items-center gap-2 text-[13px] font-medium">
              Share of runs (%)
              <Input
                type="number"
                required
                min={0.1}
                max={100}
                step="any"
                value={percent}
                onChange={(event) => setPercent(event.target.value)}
                className="w-20"
              />
            </label>
          )}
          <Button
            type="submit"
            variant="primary"
            disabled={
              pending || blockedBy !== null || whyNotApprover !== null || gateObstacle?.canOverride === false
            }
          >
            {gateObstacle?.canOverride ? "Override and approve" : "Approve"}
          </Button>
        </Form>
        <ActionDialog
          label="Reject"
          title="Reject this patch?"
          description="No strategy will propose the same change for a week."
          confirm="Reject patch"
          path={`${path}/reject`}
        >
          <ReasonField />
        </ActionDialog>
      </div>
      {outlook && (
        <p aria-live="polite" className="text-muted">
          {describeOutlook(outlook, share, prove)}
          {startsSmall &&
            share === BUSY_SHARE &&
            ` ${formatPercent(BUSY_SHARE)} is suggested because this agent is busy: fewer runs meet a bad patch, and the verdict still comes soon.`}
        </p>
      )}
      <FormError error={error} />
    </Card>
  );
}
