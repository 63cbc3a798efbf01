import { evaluateFlag, evaluationInput, flagSchema } from "@/lib/agents/configs/flags";
import { ofrepError } from "@/lib/http/ofrep";
import { route } from "@/lib/http/route";

export const POST = route({
  summary: "Evaluate an agent's config as an OpenFeature flag",
  access: "readConfig",
  scopedBy: "agent",
  body: evaluationInput,
  answer: flagSchema,
  restate: ofrepError,
  handle: ({ db, id, body }) => evaluateFlag(db, id, body.context?.targetingKey),
});
