import type { ReactNode } from "react";
import { AgentFilter } from "@/components/fleet/agent-filter";
import { withQuery } from "@/lib/platform/core/paths";
import { PatchTable } from "@/components/patches/patch-table";
import { PATCH_STATUS } from "@/components/patches/status";
import { ButtonLink } from "@/components/ui/button";
import { Card } from "@/components/ui/card";
import { EmptyState } from "@/components/ui/empty-state";
import { FilterBar, FilterSelect } from "@/components/ui/filter-bar";
import { PageHeader } from "@/components/ui/page-header";
import { Pager } from "@/components/ui/pager";
import { plural } from "@/lib/platform/core/format";
import { agentIds } from "@/lib/views/fleet-view";
import { countWaiting, listPatchSummaries, patchQuery } from "@/lib/release/patches/find-patches";
import { parseSearch, readSearch } from "../search";
import { orNotFound, visit, type PageProps } from "../visit";

export const metadata = { title: "Patches" };

export default async function PatchesPage(props: PageProps): Promise<ReactNode> {
  const { db, canOperate } = await visit();
  const search = await readSearch(props);
  const { items, nextCursor } = await orNotFound(listPatchSummaries(db, parseSearch(patchQuery, search)));
  const waiting = await countWaiting(db);
  return (
    <>
      <PageHeader
        title="Patches"
        actions={
          canOperate && (
            <ButtonLink href={withQuery("/patches/new", { agentId: search.agentId })}>
              Write a patch
            </ButtonLink>
          )
        }
      >
        {waiting === 0 ? "No patch waits" : plural(waiting, "patch waits", "patches wait")} for a decision.
      </PageHeader>
      <FilterBar>
        <AgentFilter agentIds={await agentIds(db)} value={search.agentId} />
        <FilterSelect
          name="status"
          label="Status"
          any="Any status"
          options={Object.entries(PATCH_STATUS).map(([status, { label }]) => [status, label])}
          value={search.status}
        />
      </FilterBar>
      <Card flush>
        {items.length > 0 ? (
          <PatchTable patches={items} />
        ) : (
          <EmptyState title="No patches here">
            Ratchet proposes one when an agent with a config degrades. You can also write one yourself.
          </EmptyState>
        )}
      </Card>
      <Pager path="/patches" search={search} nextCursor={nextCursor} />
    </>
  );
}
