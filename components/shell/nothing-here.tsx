import type { ReactNode } from "react";
import { ButtonLink } from "@/components/ui/button";
import { EmptyState } from "@/components/ui/empty-state";

export function NothingHere(): ReactNode {
  return (
    <EmptyState title="Nothing at this address" action={<ButtonLink href="/">Go to the fleet</ButtonLink>}>
      Check the link. An agent exists from its first trace or config, and a trace once it has been sent.
    </EmptyState>
  );
}
