import { route } from "@/lib/http/route";
import { pageOf } from "@/lib/platform/core/paging";
import { submitPatch } from "@/lib/propose/submit-patch";
import { listPatches, patchQuery } from "@/lib/release/patches/find-patches";
import { patchSchema } from "@/lib/release/patches/patch";
import { patchInput } from "@/lib/release/patches/propose-patch";

export const GET = route({
  summary: "List patches",
  access: "review",
  query: patchQuery,
  isHeavy: true,
  answer: pageOf(patchSchema),
  handle: ({ db, query }) => listPatches(db, query),
});

export const POST = route({
  summary: "Propose a patch",
  access: "propose",
  scopedBy: "handler",
  body: patchInput,
  isHeavy: true,
  answer: patchSchema,
  handle: ({ context, caller, body }) =>
    submitPatch(
      context,
      body.byModel ? "model" : caller.role === "operator" && !body.byAgent ? "person" : "agent",
      body,
    ),
});
