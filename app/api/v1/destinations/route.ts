import { pageOf } from "@/lib/platform/core/paging";
import { route } from "@/lib/http/route";
import { addDestination, addedDestinationSchema } from "@/lib/platform/notify/add-destination";
import { destinationInput } from "@/lib/platform/notify/destination";
import { destinationSchema, listDestinations } from "@/lib/platform/notify/find-destinations";

export const GET = route({
  summary: "List where notifications go, with their latest deliveries",
  access: "operate",
  answer: pageOf(destinationSchema),
  handle: async ({ db }) => ({ items: await listDestinations(db), nextCursor: null }),
});

export const POST = route({
  summary: "Add a destination for notifications",
  access: "operate",
  scopedBy: "handler",
  body: destinationInput,
  answer: addedDestinationSchema,
  handle: ({ context, body }) => addDestination(context, body),
});
