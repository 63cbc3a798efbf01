import type { ReactNode } from "react";
import { OperatorsOnly } from "@/components/access/operators-only";
import { PriceEditor } from "@/components/settings/price-editor";
import { Card } from "@/components/ui/card";
import { listPrices } from "@/lib/observe/prices/list-prices";
import { visit } from "../../visit";

export const metadata = { title: "Prices" };

export default async function PricesPage(): Promise<ReactNode> {
  const { db, canOperate } = await visit();
  if (!canOperate) return <OperatorsOnly action="set prices" />;
  return (
    <Card title="Model prices">
      <p className="text-muted">
        For steps that carry tokens but no cost. A model with no price has an unknown cost, never zero.
      </p>
      <PriceEditor prices={await listPrices(db)} />
    </Card>
  );
}
