import type { ReactNode } from "react";
import { ActionButton } from "@/components/ui/action-button";
import { ActionDialog, ReasonField } from "@/components/ui/action-dialog";
import { Field, Textarea } from "@/components/ui/field";
import { agentPath, incidentPath } from "@/lib/platform/core/paths";
import type { Incident } from "@/lib/diagnose/incidents/incident";

export function IncidentActions({
  incident: { id, agentId, kind, status, rootCause },
}: {
  incident: Incident;
}): ReactNode {
  const closing =
    status === "closed"
      ? {
          label: "Set the root cause",
          title: "Set the root cause",
          description: "It is shown with later incidents like this one.",
          confirm: "Save",
        }
      : {
          label: "Close",
          title: "Close this incident?",
          description:
            kind === "manual"
              ? "Its root cause is shown with later incidents like it."
              : "It closes by itself on recovery. Closing it now takes the agent's present behaviour as normal.",
          confirm: "Close incident",
        };
  return (
    <>
      {status !== "closed" && kind !== "silence" && (
        <ActionButton
          label="Suggest a fix"
          path={`${agentPath(agentId)}/suggestions`}
          body={{ subject: `incident:${id}` }}
        />
      )}
      {status === "open" && (
        <ActionDialog
          label="Defer"
          title="Defer this incident?"
          description="It stops asking for attention, and can still be closed."
          confirm="Defer incident"
          path={`${incidentPath(id)}/defer`}
        >
          <ReasonField />
        </ActionDialog>
      )}
      <ActionDialog {...closing} path={`${incidentPath(id)}/close`}>
        <Field label="Root cause">
          <Textarea name="rootCause" required defaultValue={rootCause ?? ""} />
        </Field>
      </ActionDialog>
    </>
  );
}
