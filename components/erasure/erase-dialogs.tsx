import type { ReactNode } from "react";
import { ActionDialog } from "@/components/ui/action-dialog";
import { Field, Input } from "@/components/ui/field";
import { agentPath, tracePath, withQuery } from "@/lib/platform/core/paths";

const WHAT_GOES =
  "Findings, feedback, scores, spans and eval cases go too. Charts keep their counts. This cannot be undone.";

export function DeleteTrace({ id, agentId }: { id: string; agentId: string }): ReactNode {
  return (
    <ActionDialog
      label="Delete"
      variant="danger"
      title="Delete this trace?"
      description={WHAT_GOES}
      confirm="Delete trace"
      method="DELETE"
      path={tracePath(id)}
      leavesFor={withQuery("/traces", { agentId })}
    />
  );
}

export function DeleteSession({ id, agentId }: { id: string; agentId: string }): ReactNode {
  return (
    <ActionDialog
      label="Delete"
      variant="danger"
      title="Delete every run of this session?"
      description={WHAT_GOES}
      confirm="Delete session"
      path="/erasures"
      body={{ sessionId: id, agentId }}
      leavesFor={withQuery("/sessions", { agentId })}
    />
  );
}

export function EraseUser({ userId }: { userId?: string }): ReactNode {
  return (
    <ActionDialog
      label="Erase a user"
      variant="danger"
      title="Erase every run of a user?"
      description={`In all agents that you reach. ${WHAT_GOES}`}
      confirm="Erase runs"
      path="/erasures"
      leavesFor={withQuery("/events", { type: "runs.erased" })}
    >
      <Field label="User id" hint="The userId that the runs were sent with.">
        <Input name="userId" required defaultValue={userId} autoComplete="off" />
      </Field>
    </ActionDialog>
  );
}

export function DeleteAgent({ id }: { id: string }): ReactNode {
  return (
    <ActionDialog
      label="Delete this agent"
      variant="danger"
      title={`Delete ${id}?`}
      description="Its runs, metrics, config versions, patches, incidents and judges go. Only its events stay. This cannot be undone."
      confirm="Delete agent"
      method="DELETE"
      path={agentPath(id)}
      leavesFor="/"
    />
  );
}
