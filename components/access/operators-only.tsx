import type { ReactNode } from "react";
import { EmptyState } from "@/components/ui/empty-state";

export function OperatorsOnly({
  action,
  ofAllAgents = false,
}: {
  action: string;
  ofAllAgents?: boolean;
}): ReactNode {
  return (
    <EmptyState title={`Only operators${ofAllAgents ? " of all agents" : ""} can ${action}`}>
      Sign in with {ofAllAgents ? "an operator key that has no limit" : "an operator key"}, or ask someone who
      has one.
    </EmptyState>
  );
}
