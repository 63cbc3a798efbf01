import type { ReactNode } from "react";
import { FilterSelect } from "@/components/ui/filter-bar";

export function AgentFilter({
  agentIds,
  value,
}: {
  agentIds: string[];
  value: string | undefined;
}): ReactNode {
  return <FilterSelect name="agentId" label="Agent" any="All agents" options={agentIds} value={value} />;
}
