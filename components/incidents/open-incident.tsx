import type { ReactNode } from "react";
import { ActionDialog } from "@/components/ui/action-dialog";
import { Field, Input, Select, Textarea } from "@/components/ui/field";

interface Props {
  /** The agent, or those to choose from. */
  agentId: string | string[];
  about?: { problemKey?: string; title: string; summary: string; traceIds: string[] };
}

export function OpenIncident({ agentId, about }: Props): ReactNode {
  return (
    <ActionDialog
      label="Open an incident"
      title="Open an incident"
      description="It keeps its evidence, notifies your destinations, and stays open until someone closes it."
      confirm="Open incident"
      path="/incidents"
      body={{ agentId, ...about }}
    >
      {Array.isArray(agentId) && (
        <Field label="Agent">
          <Select name="agentId" required>
            {agentId.map((id) => (
              <option key={id} value={id}>
                {id}
              </option>
            ))}
          </Select>
        </Field>
      )}
      <Field label="Title">
        <Input name="title" required maxLength={200} defaultValue={about?.title.slice(0, 200)} />
      </Field>
      <Field label="What is wrong">
        <Textarea name="summary" required defaultValue={about?.summary} />
      </Field>
    </ActionDialog>
  );
}
