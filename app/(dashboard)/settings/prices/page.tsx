import type { ReactNode } from "react";
import { OperatorsOnly } from "@/components/access/operators-only";
import { ModelPrices } from "@/components/settings/model-prices";
import { PriceEditor } from "@/components/settings/price-editor";
import { Card } from "@/components/ui/card";
import { EmptyState } from "@/components/ui/empty-state";
import { listPrices } from "@/lib/observe/prices/list-prices";
import { modelsInUse } from "@/lib/observe/prices/models-in-use";
import { visit } from "../../visit";

export const metadata = { title: "Prices" };

export default async function PricesPage(): Promise<ReactNode> {
  const { db, now, canOperate, caller } = await visit("operate");
  if (!canOperate || caller.scope) return <OperatorsOnly action="set prices" ofAllAgents={canOperate} />;
  const prices = await listPrices(db);
  const models = await modelsInUse(db, prices, now);
  return (
    <>
      <Card title="Models in use" aside="$ per million tokens" flush>
        {models.length > 0 ? (
          <ModelPrices models={models} />
        ) : (
          <EmptyState title="No model calls with tokens yet">
            Each model in your agents&apos; latest runs will be listed here, with the price that it gets.
          </EmptyState>
        )}
      </Card>
      <Card title="Your prices">
        <p className="text-muted">
          These come before the list prices that ship with Ratchet, for runs that arrive from now on. A name
          also covers its dated and provider-prefixed forms. A cache price left empty is the model&apos;s
          usual share of the input price; for an unlisted model, a tenth to read and all of it to write.
        </p>
        <PriceEditor prices={prices} />
      </Card>
    </>
  );
}
