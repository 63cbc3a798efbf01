import { route } from "@/lib/http/route";
import { listPrices } from "@/lib/observe/prices/list-prices";
import { priceTableSchema } from "@/lib/observe/prices/price";
import { setPrices } from "@/lib/observe/prices/set-prices";

export const GET = route({
  summary: "Get the price table",
  access: "read",
  answer: priceTableSchema,
  handle: async ({ db }) => ({ prices: await listPrices(db) }),
});

export const PUT = route({
  summary: "Replace the price table",
  access: "operate",
  body: priceTableSchema,
  answer: priceTableSchema,
  handle: async ({ context, body }) => ({ prices: await setPrices(context, body.prices) }),
});
