import { requestIssue } from "@/lib/release/patches/deliver-patch";
import { route } from "@/lib/http/route";
import { queuedSchema } from "@/lib/platform/jobs/get-job";

export const POST = route({
  summary: "File a patch as an issue in the agent's repository",
  access: "operate",
  scopedBy: "patch",
  answer: queuedSchema.extend({
    jobId: queuedSchema.shape.jobId.nullable().describe("Null if it is filed already"),
  }),
  handle: async ({ context, id }) => ({ jobId: await requestIssue(context, id) }),
});
