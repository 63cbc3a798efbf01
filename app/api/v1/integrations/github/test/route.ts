import { route } from "@/lib/http/route";
import { testGithub, testResult } from "@/lib/release/test-integration";

export const POST = route({
  summary: "Test the connection to GitHub",
  access: "operate",
  answer: testResult,
  handle: ({ db }) => testGithub(db),
});
