import { agentPath } from "@/lib/platform/core/paths";
import { Link } from "@/components/ui/link";
import type { Column } from "@/components/ui/table";

export const AGENT_COLUMN: Column<{ agentId: string }> = {
  header: "Agent",
  wideOnly: true,
  cell: ({ agentId }) => (
    <Link href={agentPath(agentId)} className="block max-w-40 truncate hover:underline">
      {agentId}
    </Link>
  ),
};
