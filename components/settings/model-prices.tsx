import { TriangleAlert } from "lucide-react";
import type { ReactNode } from "react";
import { formatPrice } from "@/components/metrics/cost-figures";
import { Badge } from "@/components/ui/badge";
import { Table } from "@/components/ui/table";
import type { ModelInUse } from "@/lib/observe/prices/models-in-use";
import type { Rates } from "@/lib/observe/prices/price";

const RATES: { header: string; rate: keyof Rates; wideOnly?: boolean }[] = [
  { header: "Input", rate: "input" },
  { header: "Cache read", rate: "cacheRead", wideOnly: true },
  { header: "Cache write", rate: "cacheWrite", wideOnly: true },
  { header: "Output", rate: "output" },
];

function sourceOf({ price, statesCost }: ModelInUse): ReactNode {
  if (statesCost) return "Its calls say what they cost";
  if (!price) return <Badge tone="warn" icon={TriangleAlert} label="No price" />;
  return price.provider ? `${price.provider}'s list price for ${price.name}` : `Your price for ${price.name}`;
}

export function ModelPrices({ models }: { models: ModelInUse[] }): ReactNode {
  return (
    <Table
      label="Models in use"
      rows={models}
      rowKey={({ model }) => model}
      columns={[
        {
          header: "Model",
          grow: true,
          cell: (row) => (
            <>
              <p className="font-medium wrap-anywhere">{row.model}</p>
              <p className="text-xs text-muted wrap-anywhere">{sourceOf(row)}</p>
            </>
          ),
        },
        ...RATES.map(({ rate, ...column }) => ({
          ...column,
          numeric: true,
          cell: ({ price, statesCost }: ModelInUse) =>
            price && !statesCost ? formatPrice(price[rate]) : "–",
        })),
      ]}
    />
  );
}
