import { X } from "lucide-react";
import type { ReactNode } from "react";
import { AgentFilter } from "@/components/fleet/agent-filter";
import { withQuery } from "@/lib/platform/core/paths";
import { Button, ButtonLink } from "@/components/ui/button";
import { Input } from "@/components/ui/field";
import { FilterBar, FilterSelect } from "@/components/ui/filter-bar";
import { Time } from "@/components/ui/time";
import { capitalize } from "@/lib/platform/core/format";
import { toIso } from "@/lib/platform/core/time";
import { failureClass } from "@/lib/observe/traces/failure-class";
import type { TraceQuery } from "@/lib/observe/traces/list-traces";

interface Props {
  query: TraceQuery;
  search: Record<string, string>;
  agentIds: string[];
}

export function TraceFilters({ query, search, agentIds }: Props): ReactNode {
  const chips: [name: string, content: ReactNode][] = [
    [
      "from",
      query.from !== undefined && (
        <>
          From <Time at={toIso(query.from)} />
        </>
      ),
    ],
    [
      "to",
      query.to !== undefined && (
        <>
          Before <Time at={toIso(query.to)} />
        </>
      ),
    ],
    ["configVersion", query.configVersion && `Version ${query.configVersion}`],
    ["sessionId", query.sessionId && `Session ${query.sessionId.slice(0, 24)}`],
  ];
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
      {chips.map(
        ([name, content]) =>
          content && (
            <ButtonLink key={name} href={withQuery("/traces", { ...search, [name]: null, cursor: null })}>
              {content}
              <X aria-label="remove" role="img" />
            </ButtonLink>
          ),
      )}
    </FilterBar>
  );
}
