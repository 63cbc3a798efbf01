import type { ReactNode } from "react";
import { AgentFilter } from "@/components/fleet/agent-filter";
import { IncidentTable } from "@/components/incidents/incident-table";
import { OpenIncident } from "@/components/incidents/open-incident";
import { INCIDENT_STATUS } from "@/components/incidents/status";
import { Card } from "@/components/ui/card";
import { EmptyState } from "@/components/ui/empty-state";
import { FilterBar, FilterSelect } from "@/components/ui/filter-bar";
import { PageHeader } from "@/components/ui/page-header";
import { Pager } from "@/components/ui/pager";
import { Stats } from "@/components/ui/stats";
import { agentIds } from "@/lib/views/fleet-view";
import { incidentQuery, listIncidents } from "@/lib/diagnose/incidents/find-incidents";
import { incidentStreaks, streakQuery } from "@/lib/diagnose/incidents/streaks";
import { parseSearch, readSearch } from "../search";
import { orNotFound, visit, type PageProps } from "../visit";

export const metadata = { title: "Incidents" };

export default async function IncidentsPage(props: PageProps): Promise<ReactNode> {
  const { db, now, canOperate } = await visit();
  const search = await readSearch(props);
  const { items, nextCursor } = await orNotFound(listIncidents(db, parseSearch(incidentQuery, search)));
  const [agents, streaks] = [
    await agentIds(db),
    await incidentStreaks(db, parseSearch(streakQuery, search), now),
  ];
  return (
    <>
      <PageHeader
        title="Incidents"
        actions={canOperate && agents.length > 0 && <OpenIncident agentId={agents} />}
      >
        Periods in which an agent did worse than it usually does.
      </PageHeader>
      <FilterBar>
        <AgentFilter agentIds={agents} value={search.agentId} />
        <FilterSelect
          name="status"
          label="Status"
          any="Any status"
          options={Object.entries(INCIDENT_STATUS).map(([status, { label }]) => [status, label])}
          value={search.status}
        />
        <FilterSelect
          name="period"
          label="Period of the streaks"
          any="Last month"
          options={[
            ["week", "Last week"],
            ["year", "Last year"],
            ["all", "All time"],
          ]}
          value={search.period}
        />
      </FilterBar>
      <Card>
        <Stats
          items={[
            { label: "Incidents", value: streaks.incidents },
            { label: "Days since the last", value: streaks.daysSinceLast ?? "–" },
            { label: "Longest streak (days)", value: streaks.longestStreakDays ?? "–" },
          ]}
        />
      </Card>
      <Card flush>
        {items.length > 0 ? (
          <IncidentTable incidents={items} now={now} />
        ) : (
          <EmptyState title="No incidents here">
            Ratchet opens one when an agent&apos;s success falls, its latency rises, or it falls silent.
          </EmptyState>
        )}
      </Card>
      <Pager path="/incidents" search={search} nextCursor={nextCursor} />
    </>
  );
}
