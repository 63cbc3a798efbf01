"use client";

import { useState, type ReactNode } from "react";
import { Button, ButtonLink } from "@/components/ui/button";
import { FormError } from "@/components/ui/notice";
import { useAction } from "@/components/use-action";
import { suitePath } from "@/lib/platform/core/paths";

export function MakeCase({ traceId, suite }: { traceId: string; suite: string }): ReactNode {
  const { send, pending, error } = useAction({ refresh: false });
  const [added, setAdded] = useState(false);
  if (added) return <ButtonLink href={suitePath(suite)}>Added: open the suite</ButtonLink>;
  return (
    <>
      <FormError error={error} />
      <Button
        disabled={pending}
        onClick={async () =>
          setAdded((await send("POST", `${suitePath(suite)}/cases`, { traceId })) !== null)
        }
      >
        Make an eval case
      </Button>
    </>
  );
}
