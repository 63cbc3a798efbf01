"use client";

import type { ReactNode } from "react";
import { Button } from "@/components/ui/button";
import { Field, Input } from "@/components/ui/field";
import { Form } from "@/components/ui/form";
import { HydrationGate } from "@/components/ui/hydration-gate";
import { FormError } from "@/components/ui/notice";
import { useAction } from "@/components/use-action";

export function SignInForm({ next, isFallback }: { next: string; isFallback: boolean }): ReactNode {
  const { send, pending, error } = useAction({ refresh: false });
  return (
    <Form
      className="flex flex-col gap-3"
      onValues={async (values) => (await send("POST", "/login", values)) && location.assign(next)}
    >
      <Field
        label="Key"
        hint="An operator or viewer key. With none, restart Ratchet: it prints a link that signs you in."
      >
        <Input name="key" type="password" required autoFocus={!isFallback} autoComplete="current-password" />
      </Field>
      <FormError error={error} />
      {/* The field stays open, to keep its focus and its place in a password manager. */}
      <HydrationGate>
        <Button type="submit" variant={isFallback ? "plain" : "primary"} disabled={pending}>
          Sign in
        </Button>
      </HydrationGate>
    </Form>
  );
}
