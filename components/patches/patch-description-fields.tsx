import type { ReactNode } from "react";
import { Field, Input, Textarea } from "@/components/ui/field";

export function PatchDescriptionFields(): ReactNode {
  return (
    <>
      <Field label="Title">
        <Input name="title" required maxLength={200} />
      </Field>
      <Field label="Rationale" hint="What goes wrong, and why this should help.">
        <Textarea name="rationale" required />
      </Field>
    </>
  );
}
