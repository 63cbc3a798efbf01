import { agreementSchema, judgeAgreement } from "@/lib/diagnose/judges/agreement";
import { getJudgeRow } from "@/lib/diagnose/judges/find-judges";
import { route } from "@/lib/http/route";

export const GET = route({
  summary: "Compare a judge with people's reviews",
  access: "read",
  isHeavy: true,
  answer: agreementSchema,
  handle: async ({ db, id }) => judgeAgreement(db, await getJudgeRow(db, id)),
});
