import { X } from "lucide-react";
import type { ReactNode } from "react";
import { AgentFilter } from "@/components/fleet/agent-filter";
import { withQuery } from "@/lib/platform/core/paths";
import { Button, ButtonLink } from "@/components/ui/button";
import { Input } from "@/components/ui/field";
import { FilterBar, FilterSelect } from "@/components/ui/filter-bar";
import { RANGES } from "@/components/charts/ranges";
import { FINDING_TYPES } from "@/lib/diagnose/checks/finding-types";
import { capitalize } from "@/lib/platform/core/format";
import { failureClass } from "@/lib/observe/traces/failure-class";
import type { TraceQuery } from "@/lib/observe/traces/list-traces";
import { TimeFilter } from "./time-filter";

const MORE = ["finding", "from", "to", "configVersion", "score", "scoreAtLeast", "scoreAtMost"];

interface Props {
  query: TraceQuery;
  search: Record<string, string>;
  agentIds: string[];
}

export function TraceFilters({ query, search, agentIds }: Props): ReactNode {
  return (
    <FilterBar>
      <Input
        type="search"
        name="q"
        aria-label="Search"
        placeholder="Search task, error, input, output or id"
        defaultValue={search.q}
        className="flex-1 basis-56"
      />
      <Button type="submit">Search</Button>
      <AgentFilter agentIds={agentIds} value={search.agentId} />
      <FilterSelect
        name="success"
        label="Outcome"
        any="Any outcome"
        options={[
          ["true", "Success"],
          ["false", "Failed"],
        ]}
        value={search.success}
      />
      <FilterSelect
        name="failureClass"
        label="Cause"
        any="Any cause"
        options={failureClass.options.map((name) => [name, capitalize(name)])}
        value={search.failureClass}
      />

      <FilterSelect
        name="range"
        label="Time"
        any="Any time"
        options={RANGES.map(({ name }) => [name, `Last ${name}`])}
        value={search.range}
      />
      {query.sessionId && (
        <ButtonLink href={withQuery("/traces", { ...search, sessionId: null, cursor: null })}>
          Session {query.sessionId.slice(0, 24)}
          <X aria-label="remove" role="img" />
        </ButtonLink>
      )}
      {query.userId && (
        <ButtonLink href={withQuery("/traces", { ...search, userId: null, cursor: null })}>
          User {query.userId.slice(0, 24)}
          <X aria-label="remove" role="img" />
        </ButtonLink>
      )}
      <details open={MORE.some((name) => name in search)} className="min-w-0 basis-full">
        <summary className="w-fit cursor-pointer py-1 text-xs text-muted">More filters</summary>
        <div className="mt-1 flex flex-wrap items-center gap-2">
          <FilterSelect
            name="finding"
            label="Finding"
            any="Any finding, or none"
            options={Object.entries(FINDING_TYPES).map(([type, { title }]) => [type, title])}
            value={search.finding}
          />

          <TimeFilter name="from" label="From" at={query.from} />
          <TimeFilter name="to" label="Before" at={query.to} />
          <Input
            type="number"
            min={1}
            name="configVersion"
            aria-label="Version"
            placeholder="Version"
            defaultValue={search.configVersion}
            className="w-24"
          />
          <div role="group" aria-label="Score" className="flex gap-2">
            <Input
              name="score"
              aria-label="Score name"
              placeholder="Score name"
              defaultValue={search.score}
              className="w-32"
            />
            <Input
              type="number"
              step="any"
              name="scoreAtLeast"
              aria-label="Score at least"
              placeholder="At least"
              defaultValue={search.scoreAtLeast}
              className="w-24"
            />
            <Input
              type="number"
              step="any"
              name="scoreAtMost"
              aria-label="Score at most"
              placeholder="At most"
              defaultValue={search.scoreAtMost}
              className="w-24"
            />
          </div>
        </div>
      </details>
    </FilterBar>
  );
}
