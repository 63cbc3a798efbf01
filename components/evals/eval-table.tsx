import type { ReactNode } from "react";
import { Table, TitleCell } from "@/components/ui/table";
import { Time } from "@/components/ui/time";
import { formatCount, formatDuration, formatPercent } from "@/lib/platform/core/format";
import { evalPath } from "@/lib/platform/core/paths";
import type { Eval } from "@/lib/evaluate/evals";

export function PassBar({ rate }: { rate: number | null }): ReactNode {
  return (
    <span className="flex items-center justify-end gap-2">
      <span aria-hidden className="h-1.5 w-24 rounded-full bg-line max-sm:hidden">
        <span className="block h-full rounded-full bg-ink" style={{ width: `${(rate ?? 0) * 100}%` }} />
      </span>
      <span className="min-w-12">{formatPercent(rate)}</span>
    </span>
  );
}

export function EvalTable({ evals }: { evals: Eval[] }): ReactNode {
  return (
    <Table
      label="Evals"
      rows={evals}
      rowKey={(each) => each.id}
      columns={[
        {
          header: "Eval",
          grow: true,
          cell: ({ id, label, patchId, actor }) => (
            <TitleCell
              href={evalPath(id)}
              title={label ?? "Eval"}
              detail={`${patchId ? "For a gate, by" : "By"} ${actor}`}
            />
          ),
        },
        { header: "Passed", numeric: true, cell: (each) => <PassBar rate={each.passRate} /> },
        { header: "Cases", numeric: true, cell: (each) => formatCount(each.cases) },
        { header: "Errors", numeric: true, wideOnly: true, cell: (each) => formatCount(each.errored) },
        { header: "Mean", numeric: true, wideOnly: true, cell: (each) => formatDuration(each.meanMs) },
        { header: "When", numeric: true, wideOnly: true, cell: (each) => <Time at={each.createdAt} /> },
      ]}
    />
  );
}
