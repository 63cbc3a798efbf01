import { prices } from "@/db";
import { transact, type Context } from "@/lib/platform/core/context";
import { plural } from "@/lib/platform/core/format";
import { appendEvent } from "@/lib/platform/events/append-event";
import { listPrices } from "./list-prices";
import type { Price } from "./price";

export function setPrices(context: Context, table: Price[]): Promise<Price[]> {
  return transact(context, async (write) => {
    await write.tx.delete(prices);
    if (table.length > 0) await write.tx.insert(prices).values(table);
    await appendEvent(write, "prices.changed", null, {
      summary: `Set the prices of ${plural(table.length, "model")}.`,
      prices: table,
    });
    return listPrices(write.tx);
  });
}
