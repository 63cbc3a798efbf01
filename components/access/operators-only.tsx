import type { ReactNode } from "react";
import { EmptyState } from "@/components/ui/empty-state";

export function OperatorsOnly({ action }: { action: string }): ReactNode {
  return (
    <EmptyState title={`Only operators can ${action}`}>
      Sign in with an operator key, or ask someone who has one.
    </EmptyState>
  );
}
