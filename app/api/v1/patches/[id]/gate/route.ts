import { gateSchema } from "@/lib/evaluate/gate-verdict";
import { route } from "@/lib/http/route";
import { attachGate, gateInput } from "@/lib/release/patches/attach-gate";

export const POST = route({
  summary: "Report a suite's results under a patch and its base, and get the gate's verdict",
  access: "evaluate",
  scopedBy: "patch",
  body: gateInput,
  isBulk: true,
  answer: gateSchema,
  handle: ({ context, id, body }) => attachGate(context, id, body),
});
