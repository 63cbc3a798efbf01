import type { ReactNode } from "react";
import { ActionDialog } from "@/components/ui/action-dialog";
import { Field, Select, Textarea } from "@/components/ui/field";

const NOTES = { corrections: "Corrections", suggestions: "Suggestions", strengths: "Strengths" };

export function GiveFeedback({ traceId }: { traceId: string }): ReactNode {
  return (
    <ActionDialog
      label="Give feedback"
      title="Feedback on this run"
      description="Success or failed becomes the run's outcome. Write one note on each line."
      confirm="Save feedback"
      path="/feedback"
      body={{ traceId }}
      lists={Object.keys(NOTES)}
    >
      <Field label="Outcome">
        <Select name="outcome" defaultValue="partial">
          <option value="success">Success</option>
          <option value="partial">Partial</option>
          <option value="failed">Failed</option>
        </Select>
      </Field>
      {Object.entries(NOTES).map(([name, label]) => (
        <Field key={name} label={label}>
          <Textarea name={name} rows={2} />
        </Field>
      ))}
    </ActionDialog>
  );
}
