import type { ReactNode } from "react";
import { z } from "zod";
import { RangePicker } from "@/components/charts/range-picker";
import { AttentionList } from "@/components/fleet/attention-list";
import { DiagnosisLagNotice } from "@/components/fleet/diagnosis-lag-notice";
import { FleetTable } from "@/components/fleet/fleet-table";
import { SetAsideNotice } from "@/components/fleet/set-aside-notice";
import { StuckWorkNotices } from "@/components/fleet/stuck-work-notices";
import { formatSpend } from "@/components/metrics/cost-figures";
import { Notice } from "@/components/ui/notice";
import { withQuery } from "@/lib/platform/core/paths";
import { Button, ButtonLink } from "@/components/ui/button";
import { Card } from "@/components/ui/card";
import { EmptyState } from "@/components/ui/empty-state";
import { Input } from "@/components/ui/field";
import { FilterBar } from "@/components/ui/filter-bar";
import { PageHeader } from "@/components/ui/page-header";
import { formatCount, plural } from "@/lib/platform/core/format";
import { fleetView, hasAgents, type FleetView } from "@/lib/views/fleet-view";
import { needsAttention } from "@/lib/views/needs-attention";
import { listDestinations } from "@/lib/platform/notify/find-destinations";
import { setAsideTraces } from "@/lib/intake/otlp/set-aside";
import { diagnosisLag } from "@/lib/diagnose/diagnosis/diagnose-runs";
import { listStuckWork } from "@/lib/platform/jobs/stuck-work";
import ConnectPage from "./connect/page";
import { parseSearch, rangeOf, readSearch } from "./search";
import { visit, type PageProps } from "./visit";

export const metadata = { title: "Fleet" };

const fleetQuery = z.object({ page: z.coerce.number().int().min(1).optional(), q: z.string().optional() });

/** So few are taken in at a glance. */
const SEARCHABLE_OVER = 10;

function headline({ total, byHealth, spend }: FleetView): string {
  const parts = [
    [byHealth.degraded, "degraded"],
    [byHealth.weak, "weak"],
    [byHealth.healthy, "healthy"],
    [byHealth.unknown, "with too little data"],
    [byHealth.unread, "not yet read"],
  ] as const;
  const counts = parts.flatMap(([count, state]) => (count > 0 ? `${formatCount(count)} ${state}` : []));
  const unpriced = spend.unpricedRuns > 0 ? `, with ${plural(spend.unpricedRuns, "run")} unpriced` : "";
  const spent = spend.pricedRuns > 0 ? ` Spend in this range: ${formatSpend(spend)}${unpriced}.` : "";
  return `${plural(total, "agent")}: ${counts.join(", ")}.${spent}`;
}

export default async function FleetPage(props: PageProps): Promise<ReactNode> {
  const { db, now, canOperate } = await visit();
  const stuckWork = <StuckWorkNotices work={await listStuckWork(db, now)} />;
  if (!(await hasAgents(db)))
    return (
      <>
        {stuckWork}
        <ConnectPage />
      </>
    );

  const search = await readSearch(props);
  const [query, range] = [parseSearch(fleetQuery, search), rangeOf(search, now)];
  const fleet = await fleetView(db, range, query, now);
  const { page, pages } = fleet;
  const failing = canOperate
    ? (await listDestinations((await visit("operate")).db)).filter((destination) => destination.problem)
    : [];
  return (
    <>
      <PageHeader title="Fleet" actions={<ButtonLink href="/connect">Connect an agent</ButtonLink>}>
        {headline(fleet)}
      </PageHeader>
      {stuckWork}
      <DiagnosisLagNotice lagMs={await diagnosisLag(db, now)} />
      {failing.map(({ id, name, problem }) => (
        <Notice
          key={id}
          tone="warn"
          title={`Notifications to "${name}" are failing.`}
          action={<ButtonLink href="/settings">Settings</ButtonLink>}
        >
          {problem}
        </Notice>
      ))}
      <AttentionList attention={await needsAttention(db)} nameAgents />
      <Card title="Agents" aside={<RangePicker range={range} />} flush>
        {(fleet.total > SEARCHABLE_OVER || query.q) && (
          <div className="border-b px-4 py-3">
            <FilterBar>
              <Input
                type="search"
                name="q"
                aria-label="Search agents"
                placeholder="Search agents by id"
                defaultValue={query.q}
                className="flex-1 basis-40"
              />
              <Button type="submit">Search</Button>
            </FilterBar>
          </div>
        )}
        {fleet.matching > 0 ? (
          <FleetTable rows={fleet.rows} range={{ range: search.range, from: search.from, to: search.to }} />
        ) : (
          <EmptyState
            title="No agent matches"
            action={
              <ButtonLink href={withQuery("/", { ...search, q: null, page: null })}>Show all</ButtonLink>
            }
          >
            An agent is found when its id has every word of the search.
          </EmptyState>
        )}
      </Card>
      {pages > 1 && (
        <nav aria-label="Pages" className="flex flex-wrap items-center gap-2">
          <span className="flex-1 text-muted">
            Page {page} of {pages}
            {query.q && `, ${plural(fleet.matching, "match", "matches")}`}
          </span>
          {page > 1 && <ButtonLink href={withQuery("/", { ...search, page: page - 1 })}>Previous</ButtonLink>}
          {page < pages && <ButtonLink href={withQuery("/", { ...search, page: page + 1 })}>Next</ButtonLink>}
        </nav>
      )}
      <SetAsideNotice setAside={await setAsideTraces(db)} />
    </>
  );
}
