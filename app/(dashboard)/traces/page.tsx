import type { ReactNode } from "react";
import { RANGES } from "@/components/charts/ranges";
import { EraseUser } from "@/components/erasure/erase-dialogs";
import { Notice } from "@/components/ui/notice";
import { toIso } from "@/lib/platform/core/time";
import { TraceFilters } from "@/components/traces/trace-filters";
import { TraceTable } from "@/components/traces/trace-table";
import { buttonClass, ButtonLink } from "@/components/ui/button";
import { Card } from "@/components/ui/card";
import { EmptyState } from "@/components/ui/empty-state";
import { PageHeader } from "@/components/ui/page-header";
import { Pager } from "@/components/ui/pager";
import { withQuery } from "@/lib/platform/core/paths";
import { agentIds } from "@/lib/views/fleet-view";
import { searchTraces, traceQuery } from "@/lib/observe/traces/list-traces";
import { parseSearch, readSearch } from "../search";
import { orNotFound, visit, type PageProps } from "../visit";

export const metadata = { title: "Traces" };

export default async function TracesPage(props: PageProps): Promise<ReactNode> {
  const { db, canOperate, now } = await visit();
  const search = await readSearch(props);
  const query = parseSearch(traceQuery, search);
  const range = RANGES.find(({ name }) => name === search.range);
  const from = query.from ?? (range && now - range.ms);
  const lacksScoreName = query.score === undefined && (query.scoreAtLeast ?? query.scoreAtMost) !== undefined;
  const applied = {
    ...query,
    from,
    ...(lacksScoreName && { scoreAtLeast: undefined, scoreAtMost: undefined }),
  };
  const { items, nextCursor } = await orNotFound(searchTraces(db, applied));
  const exported = {
    ...applied,
    from: toIso(from ?? null),
    to: toIso(query.to ?? null),
    cursor: null,
    limit: null,
  };
  return (
    <>
      <PageHeader
        title="Traces"
        actions={
          <>
            {canOperate && <ButtonLink href="/import">Import</ButtonLink>}
            {["jsonl", "csv"].map((format) => (
              <a
                key={format}
                href={withQuery("/api/v1/export", { ...exported, format })}
                download
                className={buttonClass()}
              >
                Export {format.toUpperCase()}
              </a>
            ))}
            {canOperate && <EraseUser userId={query.userId} />}
          </>
        }
      />
      <TraceFilters query={query} search={search} agentIds={await agentIds(db)} />
      {lacksScoreName && <Notice tone="warn">Give the name of a score to filter by its value.</Notice>}
      <Card flush>
        {items.length > 0 ? (
          <TraceTable traces={items} nameAgents={query.agentId === undefined} />
        ) : Object.keys(search).length > 0 ? (
          <EmptyState
            title="No trace matches"
            action={<ButtonLink href="/traces">Clear the filters</ButtonLink>}
          >
            {nextCursor
              ? "None among the runs searched so far. Older goes on from there."
              : "Try fewer words or filters."}
          </EmptyState>
        ) : (
          <EmptyState
            title="No traces yet"
            action={<ButtonLink href="/connect">Connect an agent</ButtonLink>}
          >
            Each run of a connected agent appears here.
          </EmptyState>
        )}
      </Card>
      <Pager path="/traces" search={search} nextCursor={nextCursor} />
    </>
  );
}
