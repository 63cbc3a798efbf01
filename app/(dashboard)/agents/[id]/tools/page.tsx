import { Wrench } from "lucide-react";
import type { ReactNode } from "react";
import { RangePicker } from "@/components/charts/range-picker";
import { Badge } from "@/components/ui/badge";
import { Card } from "@/components/ui/card";
import { EmptyState } from "@/components/ui/empty-state";
import { Table } from "@/components/ui/table";
import { formatCount, formatDuration, formatPercent } from "@/lib/platform/core/format";
import { toolReport } from "@/lib/views/tool-report";
import { rangeOf, readSearch } from "../../../search";
import type { PageProps } from "../../../visit";
import { visitAgent } from "../visit-agent";

export default async function ToolsPage(props: PageProps): Promise<ReactNode> {
  const { db, now, agent } = await visitAgent(props);
  const range = rangeOf(await readSearch(props), now);
  const { cards, hasSchemas } = await toolReport(db, agent.id, range);
  return (
    <Card title="Tools, worst first" aside={<RangePicker range={range} />} flush>
      {cards.length === 0 ? (
        <EmptyState title="No tool calls in this range">
          Record tool steps, and each tool gets a scorecard here.
        </EmptyState>
      ) : (
        <Table
          label="Tools"
          rows={cards}
          rowKey={(card) => card.name}
          columns={[
            {
              header: "Tool",
              grow: true,
              cell: (card) => (
                <span className="flex flex-wrap items-center gap-x-2 gap-y-1 font-medium wrap-anywhere">
                  {card.name}
                  {card.needsRewrite && <Badge label="Rewrite" tone="bad" icon={Wrench} />}
                  {card.deprecated && <Badge label="Deprecated" tone="warn" />}
                  {hasSchemas && !card.registered && <Badge label="Not registered" tone="warn" />}
                </span>
              ),
            },
            { header: "Calls", numeric: true, wideOnly: true, cell: (card) => formatCount(card.calls) },
            { header: "Success", numeric: true, cell: (card) => formatPercent(card.successRate) },
            {
              header: "Mean",
              numeric: true,
              wideOnly: true,
              cell: (card) => formatDuration(card.meanLatencyMs),
            },
            { header: "Findings", numeric: true, wideOnly: true, cell: (card) => formatCount(card.findings) },
            { header: "Quality", numeric: true, cell: (card) => card.quality?.toFixed(2) ?? "–" },
          ]}
        />
      )}
      <p className="border-t px-4 py-3 text-xs text-muted">
        Quality is half success, 30% calls with no finding, and 20% speed. From 10 calls, a tool under 0.60 is
        marked for a rewrite.
        {!hasSchemas && " Register your tools' schemas through the SDK, and their arguments are checked too."}
      </p>
    </Card>
  );
}
