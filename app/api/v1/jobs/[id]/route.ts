import { route } from "@/lib/http/route";
import { getJob, jobSchema } from "@/lib/platform/jobs/get-job";

export const GET = route({
  summary: "Get how a request to a model or to GitHub stands",
  access: "read",
  answer: jobSchema,
  handle: ({ db, id }) => getJob(db, id),
});
