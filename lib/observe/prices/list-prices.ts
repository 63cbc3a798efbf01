import { prices, type Reader } from "@/db";
import type { Price } from "./price";

export function listPrices(db: Reader): Promise<Price[]> {
  return db.select().from(prices).orderBy(prices.model);
}
