import { Download } from "lucide-react";
import type { ReactNode } from "react";
import { eventLabel, EventList } from "@/components/events/event-list";
import { AgentFilter } from "@/components/fleet/agent-filter";
import { withQuery } from "@/lib/platform/core/paths";
import { buttonClass } from "@/components/ui/button";
import { Card } from "@/components/ui/card";
import { EmptyState } from "@/components/ui/empty-state";
import { FilterBar, FilterSelect } from "@/components/ui/filter-bar";
import { PageHeader } from "@/components/ui/page-header";
import { Pager } from "@/components/ui/pager";
import { eventType } from "@/lib/platform/events/event";
import { eventFilter, eventQuery, listEvents } from "@/lib/platform/events/list-events";
import { agentIds } from "@/lib/views/fleet-view";
import { parseSearch, readSearch } from "../search";
import { orNotFound, visit, type PageProps } from "../visit";

export const metadata = { title: "Events" };

export default async function EventsPage(props: PageProps): Promise<ReactNode> {
  const { db } = await visit();
  const search = await readSearch(props);
  const { items, nextCursor } = await orNotFound(listEvents(db, parseSearch(eventQuery, search)));
  return (
    <>
      <PageHeader
        title="Events"
        actions={
          <a
            href={withQuery("/api/v1/events/export", parseSearch(eventFilter, search))}
            download
            className={buttonClass()}
          >
            <Download aria-hidden /> Download JSONL
          </a>
        }
      >
        Every decision: who made it, why, and on which figures. Events are never edited.
      </PageHeader>
      <FilterBar>
        <AgentFilter agentIds={await agentIds(db)} value={search.agentId} />
        <FilterSelect
          name="type"
          label="Type"
          any="All types"
          options={eventType.options.map((type) => [type, eventLabel(type)])}
          value={search.type}
        />
      </FilterBar>
      <Card flush>
        {items.length > 0 ? (
          <EventList events={items} linked />
        ) : (
          <EmptyState title="No event matches">Choose another agent or type.</EmptyState>
        )}
      </Card>
      <Pager path="/events" search={search} nextCursor={nextCursor} />
    </>
  );
}
