import { route } from "@/lib/http/route";
import { testModel, testResult } from "@/lib/release/test-integration";

export const POST = route({
  summary: "Test the connection to the model",
  access: "operate",
  answer: testResult,
  handle: ({ db }) => testModel(db),
});
