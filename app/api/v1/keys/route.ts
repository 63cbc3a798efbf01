import { createdKeySchema, createKey, keyInput } from "@/lib/access/create-key";
import { keySchema } from "@/lib/access/key";
import { listKeys } from "@/lib/access/list-keys";
import { pageOf, pageQuery } from "@/lib/core/paging";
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
  body: keyInput,
  answer: createdKeySchema,
  handle: ({ context, body }) => createKey(context, body),
});
