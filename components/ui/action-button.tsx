"use client";

import type { ReactNode } from "react";
import { useAction } from "@/components/use-action";
import { Button, type Variant } from "./button";
import { FormError } from "./notice";

interface Props {
  label: string;
  variant?: Variant;
  path: string;
  body?: object;
  /** For work that goes on in the background. */
  busy?: boolean;
}

/** A button that calls the API without asking first. */
export function ActionButton({ label, variant, path, body, busy }: Props): ReactNode {
  const { send, pending, error } = useAction();
  return (
    <>
      <Button variant={variant} disabled={pending || busy} onClick={() => send("POST", path, body)}>
        {label}
      </Button>
      {error && (
        <div className="order-last basis-full">
          <FormError error={error} />
        </div>
      )}
    </>
  );
}
