import { createdKeySchema, createKey, keyInput } from "@/lib/platform/access/create-key";
import { keySchema } from "@/lib/platform/access/key";
import { listKeys } from "@/lib/platform/access/list-keys";
import { pageOf, pageQuery } from "@/lib/platform/core/paging";
import { route } from "@/lib/http/route";

export const GET = route({
  summary: "List keys",
  access: "operate",
  query: pageQuery,
  answer: pageOf(keySchema),
  handle: ({ db, query }) => listKeys(db, query),
});

export const POST = route({
  summary: "Create a key",
  access: "operate",
  scopedBy: "handler",
  body: keyInput,
  answer: createdKeySchema,
  handle: ({ context, caller, body }) => createKey(context, body, caller.expiresAt),
});
