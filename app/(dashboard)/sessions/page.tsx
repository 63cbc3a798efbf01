import type { ReactNode } from "react";
import { AgentFilter } from "@/components/fleet/agent-filter";
import { SessionTable } from "@/components/sessions/session-table";
import { Card } from "@/components/ui/card";
import { EmptyState } from "@/components/ui/empty-state";
import { FilterBar } from "@/components/ui/filter-bar";
import { PageHeader } from "@/components/ui/page-header";
import { Pager } from "@/components/ui/pager";
import { listSessions, sessionsQuery } from "@/lib/observe/sessions/list-sessions";
import { agentIds } from "@/lib/views/fleet-view";
import { parseSearch, readSearch } from "../search";
import { orNotFound, visit, type PageProps } from "../visit";

export const metadata = { title: "Sessions" };

export default async function SessionsPage(props: PageProps): Promise<ReactNode> {
  const { db } = await visit();
  const search = await readSearch(props);
  const query = parseSearch(sessionsQuery, search);
  const { items, nextCursor } = await orNotFound(listSessions(db, query));
  return (
    <>
      <PageHeader title="Sessions" />
      <FilterBar>
        <AgentFilter agentIds={await agentIds(db)} value={search.agentId} />
      </FilterBar>
      <Card flush>
        {items.length > 0 ? (
          <SessionTable sessions={items} nameAgents={query.agentId === undefined} />
        ) : (
          <EmptyState title="No sessions">
            {nextCursor
              ? "None among the runs searched so far. Older goes on from there."
              : "Send the runs of one conversation with the same sessionId, and it appears here."}
          </EmptyState>
        )}
      </Card>
      <Pager path="/sessions" search={search} nextCursor={nextCursor} />
    </>
  );
}
