import type { ReactNode } from "react";
import { Link } from "@/components/ui/link";
import { Stats } from "@/components/ui/stats";
import { Table } from "@/components/ui/table";
import type { Metrics } from "@/lib/observe/metrics/agent-metrics";
import type { Figures } from "@/lib/observe/metrics/tally";
import { formatCost, formatCount, formatPercent, plural } from "@/lib/platform/core/format";

type Cost = Figures["cost"];

export const hasUsage = ({ cost, tokens }: Figures): boolean => cost.pricedRuns + tokens.runs > 0;

/** Runs at an unknown price make the total a lower bound. */
export function formatSpend({ totalUsd, unpricedRuns }: Cost): string {
  if (unpricedRuns === 0) return formatCost(totalUsd);
  return totalUsd ? `≥\u00a0${formatCost(totalUsd)}` : "Unknown";
}

const dollars = new Intl.NumberFormat("en-US", { minimumFractionDigits: 2, maximumFractionDigits: 6 });

/** A price is shown whole, where a cost is rounded. */
export const formatPrice = (usd: number): string => `$${dollars.format(usd)}`;

export function formatMeanCost({ meanUsd, unpricedRuns }: Cost): string {
  return meanUsd === null && unpricedRuns > 0 ? "Unknown" : formatCost(meanUsd);
}

export function tokensPerRun({ tokens }: Figures, kind: "input" | "output" | "cacheRead"): number | null {
  const total = tokens[kind];
  return total === null ? null : total / tokens.runs;
}

export function formatCachedShare({ tokens: { input, cacheRead } }: Figures): string {
  return formatPercent(input && cacheRead !== null ? Math.min(cacheRead / input, 1) : null);
}

export function CostStats({ figures }: { figures: Figures }): ReactNode {
  if (!hasUsage(figures)) return null;
  const { cost } = figures;
  return (
    <>
      <Stats
        items={[
          { label: "Spend", value: formatSpend(cost) },
          { label: "Cost per run", value: formatMeanCost(cost) },
          { label: "Priced runs", value: formatCount(cost.pricedRuns) },
          { label: "Tokens in/run", value: formatCount(tokensPerRun(figures, "input")) },
          { label: "Read from cache", value: formatCachedShare(figures) },
          { label: "Tokens out/run", value: formatCount(tokensPerRun(figures, "output")) },
        ]}
      />
      {cost.unpricedRuns > 0 && (
        <p className="text-[13px] text-muted">
          Cost leaves out {plural(cost.unpricedRuns, "run")} with a model call that had no price or no token
          count.{" "}
          <Link href="/settings/prices" className="link">
            See which models lack a price
          </Link>
          .
        </p>
      )}
    </>
  );
}

export function VersionCosts({ versions }: Pick<Metrics, "versions">): ReactNode {
  const highest = Math.max(...versions.map(({ cost }) => cost.meanUsd ?? 0));
  return (
    <Table
      label="Cost by version"
      rows={versions}
      rowKey={({ version }) => version ?? 0}
      columns={[
        { header: "Version", cell: ({ version }) => (version ? `v${version}` : "None named") },
        {
          header: "Cost per run",
          grow: true,
          cell: ({ cost }) => (
            <span className="flex items-center gap-3 tabular-nums">
              <span className="w-18 shrink-0">{formatMeanCost(cost)}</span>
              <span aria-hidden className="grow">
                {cost.meanUsd ? (
                  <span
                    className="block h-2 rounded-xs bg-muted/60"
                    style={{ width: `${(cost.meanUsd / highest) * 100}%` }}
                  />
                ) : null}
              </span>
            </span>
          ),
        },
        {
          header: "Tokens in",
          numeric: true,
          wideOnly: true,
          cell: (row) => formatCount(tokensPerRun(row, "input")),
        },
        { header: "Read from cache", numeric: true, wideOnly: true, cell: formatCachedShare },
        {
          header: "Tokens out",
          numeric: true,
          wideOnly: true,
          cell: (row) => formatCount(tokensPerRun(row, "output")),
        },
        { header: "Spend", numeric: true, cell: ({ cost }) => formatSpend(cost) },
      ]}
    />
  );
}
