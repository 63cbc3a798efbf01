import type { Finding } from "@/lib/observe/traces/finding";
import { factsIn } from "./facts";
import { newFinding } from "./new-finding";
import type { Reply } from "./reply";
import { indexSupport, hasLookalike, unsupportedFacts } from "./support";

const MAX_FACTS = 200;
/** Someone who tolerates more than this share does not want to hear of a single slip. */
const MAX_SHARE_FOR_SLIPS = 0.5;
const ABOUT_RECORDS =
  /\b(?:id|number|reference|account|order|ticket|invoice|reservation|booking|flight|payment)s?\b/i;
const EXAMPLE = /\b(?:e\.g\.|for example|such as|looks? like|format)[^\n.]{0,80}/gi;

export function checkFacts(
  reply: Reply,
  sources: string[],
  usedTools: boolean,
  threshold: number,
): Finding | null {
  const stated = factsIn(reply.text.replace(EXAMPLE, " ")).slice(0, MAX_FACTS);
  if (stated.length === 0) return null;
  const support = indexSupport(sources);
  const lacking = unsupportedFacts(stated, support);

  // With no tool in the run, the model may rightly answer from what it knows.
  if (usedTools && lacking.length > 0 && lacking.length / stated.length >= threshold) {
    const actual = lacking.map(({ text }) => text).join(", ");
    const message = `Nothing in the run supports ${lacking.length} of the reply's ${stated.length} identifiers, amounts and dates.`;
    return newFinding("hallucinated_content", message, { step: reply.step, actual });
  }
  // A share would hide one wrong identifier in a long list, and no identifier can be worked out.
  if (threshold > MAX_SHARE_FOR_SLIPS || !(usedTools || ABOUT_RECORDS.test(reply.text))) return null;
  const slip = lacking.find((fact) => fact.kind === "identifier" && hasLookalike(fact, support));
  if (!slip) return null;
  const message = `The reply gives ${slip.text}, which looks like the run's identifiers and is none of them.`;
  return newFinding("hallucinated_content", message, { step: reply.step, actual: slip.text });
}
