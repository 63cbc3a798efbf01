import { addProblemCases, problemCasesInput, problemSuiteSchema } from "@/lib/evaluate/add-problem-cases";
import { route } from "@/lib/http/route";

export const POST = route({
  summary: "Make a suite of a problem's runs, and of passing runs",
  access: "operate",
  scopedBy: "agent",
  body: problemCasesInput,
  isHeavy: true,
  answer: problemSuiteSchema,
  handle: ({ context, id, body }) => addProblemCases(context, id, body.problemKey),
});
