import type { ReactNode } from "react";
import { z } from "zod";
import { RangePicker } from "@/components/charts/range-picker";
import { AttentionList } from "@/components/fleet/attention-list";
import { FleetTable } from "@/components/fleet/fleet-table";
import { SetAsideNotice } from "@/components/fleet/set-aside-notice";
import { StuckWorkNotices } from "@/components/fleet/stuck-work-notices";
import { formatSpend } from "@/components/metrics/cost-figures";
import { Notice } from "@/components/ui/notice";
import { withQuery } from "@/lib/platform/core/paths";
import { ButtonLink } from "@/components/ui/button";
import { Card } from "@/components/ui/card";
import { PageHeader } from "@/components/ui/page-header";
import { plural } from "@/lib/platform/core/format";
import { FLEET_PAGE, fleetView, hasAgents, type FleetView } from "@/lib/views/fleet-view";
import { needsAttention } from "@/lib/views/needs-attention";
import { listDestinations } from "@/lib/platform/notify/find-destinations";
import { setAsideTraces } from "@/lib/intake/otlp/set-aside";
import { listStuckWork } from "@/lib/platform/jobs/stuck-work";
import ConnectPage from "./connect/page";
import { parseSearch, rangeOf, readSearch } from "./search";
import { visit, type PageProps } from "./visit";

export const metadata = { title: "Fleet" };

const pageNumber = z.object({ page: z.coerce.number().int().min(1).default(1) });

function headline({ total, byHealth, spend }: FleetView): string {
  const parts = [
    [byHealth.degraded, "degraded"],
    [byHealth.weak, "weak"],
    [byHealth.healthy, "healthy"],
    [byHealth.unknown, "with too little data"],
  ].filter(([count]) => count);
  const unpriced = spend.unpricedRuns > 0 ? `, with ${plural(spend.unpricedRuns, "run")} unpriced` : "";
  const spent = spend.pricedRuns > 0 ? ` Spend in this range: ${formatSpend(spend)}${unpriced}.` : "";
  return `${plural(total, "agent")}: ${parts.map((part) => part.join(" ")).join(", ")}.${spent}`;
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
  const [{ page }, range] = [parseSearch(pageNumber, search), rangeOf(search, now)];
  const fleet = await fleetView(db, range, page, now);
  const failing = canOperate
    ? (await listDestinations((await visit("operate")).db)).filter((destination) => destination.problem)
    : [];
  return (
    <>
      <PageHeader title="Fleet" actions={<ButtonLink href="/connect">Connect an agent</ButtonLink>}>
        {headline(fleet)}
      </PageHeader>
      {stuckWork}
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
        <FleetTable rows={fleet.rows} range={{ range: search.range, from: search.from, to: search.to }} />
      </Card>
      <SetAsideNotice setAside={await setAsideTraces(db)} />
      {fleet.total > FLEET_PAGE && (
        <nav aria-label="Pages" className="flex justify-end gap-2">
          {page > 1 && <ButtonLink href={withQuery("/", { ...search, page: page - 1 })}>Previous</ButtonLink>}
          {page * FLEET_PAGE < fleet.total && (
            <ButtonLink href={withQuery("/", { ...search, page: page + 1 })}>Next</ButtonLink>
          )}
        </nav>
      )}
    </>
  );
}
