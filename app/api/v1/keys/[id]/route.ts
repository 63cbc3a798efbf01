import { keySchema } from "@/lib/platform/access/key";
import { revokeKey } from "@/lib/platform/access/revoke-key";
import { route } from "@/lib/http/route";

export const DELETE = route({
  summary: "Revoke a key",
  access: "operate",
  scopedBy: "handler",
  answer: keySchema,
  handle: ({ context, id }) => revokeKey(context, id),
});
