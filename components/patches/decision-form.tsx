"use client";

import type { ReactNode } from "react";
import { patchPath } from "@/lib/platform/core/paths";
import { ActionDialog, ReasonField } from "@/components/ui/action-dialog";
import { Button } from "@/components/ui/button";
import { Card } from "@/components/ui/card";
import { Field, Input } from "@/components/ui/field";
import { Form } from "@/components/ui/form";
import { Link } from "@/components/ui/link";
import { FormError, Notice } from "@/components/ui/notice";
import { useAction } from "@/components/use-action";
import type { GateObstacle } from "@/lib/release/patches/pass-gate";

interface Props {
  patchId: string;
  baseVersion: number | null;
  share: number;
  /** The patch that is on trial for this agent, if one is. */
  blockedBy: string | null;
  gateObstacle: GateObstacle | null;
}

export function DecisionForm({ patchId, baseVersion, share, blockedBy, gateObstacle }: Props): ReactNode {
  const { send, pending, error } = useAction();
  const path = patchPath(patchId);
  return (
    <Card title="Your decision">
      <p className="text-muted">
        {baseVersion === null
          ? "Approving opens a draft pull request with these edits. It is delivered, not guarded: no rollout watches it."
          : `Approving tries the patch on a share of live runs. The rest stay on v${baseVersion} as the control, and the guard keeps the patch or rolls it back.`}
      </p>
      {gateObstacle?.canOverride === false && <Notice tone="info">{gateObstacle.reason}</Notice>}
      {blockedBy && (
        <Notice tone="info">
          <Link href={patchPath(blockedBy)} className="link">
            Another patch
          </Link>{" "}
          is on trial for this agent. This one can start after its verdict.
        </Notice>
      )}
      <div className="flex flex-wrap items-end gap-2">
        <Form
          className="flex flex-wrap items-center gap-2"
          onValues={({ percent, overrideReason }) =>
            send("POST", `${path}/approve`, { share: percent && Number(percent) / 100, overrideReason })
          }
        >
          {gateObstacle?.canOverride && (
            <div className="mb-1 basis-full">
              <Field label="Reason to override the gate" hint={gateObstacle.reason}>
                <Input name="overrideReason" required maxLength={2000} />
              </Field>
            </div>
          )}
          {baseVersion !== null && (
            <label className="mr-2 flex items-center gap-2 text-[13px] font-medium">
              Share of runs (%)
              <Input
                name="percent"
                type="number"
                required
                min={0.1}
                max={100}
                step="any"
                defaultValue={share * 100}
                className="w-20"
              />
            </label>
          )}
          <Button
            type="submit"
            variant="primary"
            disabled={pending || blockedBy !== null || gateObstacle?.canOverride === false}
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
      <FormError error={error} />
    </Card>
  );
}
