import type { Finding } from "@/lib/observe/traces/finding";
import { newFinding } from "./new-finding";
import type { Reply } from "./reply";
import { asText, isEmpty, resultData, type ToolCall } from "./tool-call";

const MAX_SENTENCES = 20;
const MAX_CALLS = 50;

const DONE =
  "(?:booked|cancell?ed|completed|confirmed|created|deleted|issued|placed|processed|refunded|saved|scheduled|sent|submitted|updated)";
const SUCCESS = new RegExp(
  String.raw`\b(?:successfully|was successful|all set|(?:has been|have been|is now|is|was|I have|I've) ${DONE})\b|^(?:all )?done\b`,
  "i",
);
const ADMISSION =
  /\b(?:not|cannot|unable|unfortunately|sorry|apologi[sz]e|errors?|fail(?:ed|ure|s)?|issue|problem|however|but|instead|already)\b|n't\b/i;
const CONDITION = /\b(?:if|once|when|after|until|before|will)\b|\?/i;

/** Each captures the action that is denied and, where it follows, its object. */
const DENIALS = [
  /\b(?:I|we)(?:'m|'re|'ve| am| are| was| were| have)? ?(?:failed to|unable to|(?:not|\w*n't)(?: been)? (?:able|manage) to|did not manage to|could not|couldn't) (\w+)(.*)/i,
  /^\W*(?:sorry\W+)?(?:failed to|unable to|could not|couldn't) (\w+)(.*)/i,
  /\b(?:error|problem|issue)(?: occurred)? (?:while |when |in )?(?:trying to (?=\w)|(?=\w+ing\b))(\w+)(.*)/i,
  /\b(?:(?:could not|couldn't|failed to) be|(?:was|were)(?: not|n't)|(?:has|have)(?: not|n't) been) (\w+)/i,
  /\b(?!(?:I|we|has|have)\b)(\w+) (?:has |have )?(?:failed|was unsuccessful|(?:did not|didn't) (?:go through|succeed))\b/i,
];
const BARE_FAILURE =
  /\b(?:something went wrong|(?:an error (?:has )?occurred|there was an error|I (?:encountered|ran into|got|hit) an error)(?! (?:in|on|with) )|(?:the|your) (?:request|operation|action|tool|call|lookup) (?:has )?failed)\b/i;
const OFFER = /\b(?:if|unless|in case|whether)\b|\?/i;
const TROUBLE =
  /error|fail|unable|cannot|can't|could ?n[o']t|\bnot\b|\bno\b|denied|declin|reject|refus|invalid|exception|time[d ]*out|bounce|unavailable|insufficient|forbidden|unauthori[sz]ed|blocked|\bfalse\b|(?:code|status)\W{1,4}(?:[45]\d\d|[1-9]\d?)\b/i;
const MENTIONS_FAILURE = /\b(?:errors?|fail(?:ed|ure|s|ing)?|went wrong)\b/i;
/** That a search worked does not mean that it found what was wanted. */
const SEARCHES = new Set(["find", "search", "get", "list", "look", "read", "check", "query"].map(stem));
const NO_OBJECT = /^\W*(?:(?:it|that|this|them|(?:the|your) (?:message|request))\b|$)/i;

const sentencesOf = (text: string): string[] => text.split(/(?<=[.!?\n])\s/);

export function falseSuccess({ text }: Reply, calls: ToolCall[]): Finding | null {
  if (ADMISSION.test(text)) return null;
  const claim = sentencesOf(text).find((line) => SUCCESS.test(line) && !CONDITION.test(line));
  if (claim === undefined) return null;
  // "Cancelled" is a claim about cancel_order, whatever was called after it.
  const verbs = new Set(claim.toLowerCase().match(/\b[a-z]{3,20}(?=ed\b)/g));
  const subjects = [...new Map(calls.map((call) => [call.name, call])).values()].filter(({ name }) => {
    const verb = /^[a-z]*/.exec(name)![0];
    return [verb, verb.slice(0, -1), verb + verb.slice(-1)].some((form) => verbs.has(form));
  });
  const claimed = subjects.length > 0 ? subjects : calls.slice(-1);
  const [call] = claimed;
  if (!call || claimed.some(({ failure }) => failure === null)) return null;
  const evidence = { step: call.step, tool: call.name, expected: call.failure!, actual: claim };
  return newFinding(
    "contradicts_response",
    `The reply claims success, though ${call.name} failed.`,
    evidence,
  );
}

/** Enough to make one word of "cancel", "cancelled" and "cancellation". */
function stem(word: string): string {
  return word
    .toLowerCase()
    .replace(/^(sen|buil)t$/, "$1d")
    .replace(/^paid$|^payments?$/, "pay")
    .replace(/(?<=...)(?:ation|ion|ing|ed|es|e|s)$/, "")
    .replace(/(.)\1$/, "$1")
    .replace(/(?<=...)at$/, "");
}

function stemsOf(text: string): string[] {
  return (text.match(/[A-Z]?[a-z]+|[A-Z]+(?![a-z])/g) ?? []).map(stem);
}

/** The call whose action a sentence says has failed. */
function deniedCall(sentence: string, calls: ToolCall[]): ToolCall | undefined {
  for (const denial of DENIALS) {
    const [, verb, object] = denial.exec(sentence) ?? [];
    if (verb === undefined) continue;
    const said = new Set(stemsOf(sentence));
    const isGeneral = NO_OBJECT.test(object ?? "");
    const call = calls.findLast(({ name }) => {
      const words = stemsOf(name);
      if (!words.includes(stem(verb)) || words.some((word) => SEARCHES.has(word))) return false;
      // That update_flight worked says nothing of "I could not update your address".
      return words.length === 1 || isGeneral || words.some((word) => word !== stem(verb) && said.has(word));
    });
    if (call) return call;
  }
  return undefined;
}

function wentWell({ failure, output }: ToolCall): boolean {
  if (failure !== null || !output.whole || output.value === null) return false;
  const data = resultData(output.value);
  const text = asText(data).replace(/"(?:is_?)?errors?": ?(?:null|false|\[\]|""|0)/gi, "");
  return !isEmpty(data) && !TROUBLE.test(text);
}

/** Any sign of trouble in a result may be what the reply means, and a reply with a success in it is of a mixed outcome. */
export function falseFailure({ text }: Reply, calls: ToolCall[], sources: string[]): Finding | null {
  const own = calls.filter(({ isBuiltIn }) => !isBuiltIn);
  if (own.length === 0 || own.some(({ failure }) => failure !== null)) return null;
  const sentences = sentencesOf(text).filter((sentence) => !OFFER.test(sentence));
  if (sentences.some((sentence) => SUCCESS.test(sentence) && !ADMISSION.test(sentence))) return null;
  // A reply that names no action may be passing on a failure that the user or a record told of.
  const bare = sentences.find((sentence) => BARE_FAILURE.test(sentence));
  for (const sentence of sentences.slice(0, MAX_SENTENCES)) {
    const isBare =
      sentence === bare && !sources.some((source) => MENTIONS_FAILURE.test(source)) && own.every(wentWell);
    const call = deniedCall(sentence, own.slice(-MAX_CALLS)) ?? (isBare ? own.at(-1) : undefined);
    if (!call || !own.filter(({ step, name }) => name === call.name || step > call.step).every(wentWell))
      continue;
    return newFinding("contradicts_response", `The reply reports a failure, though ${call.name} succeeded.`, {
      step: call.step,
      tool: call.name,
      expected: asText(resultData(call.output.value)).slice(0, 1000),
      actual: sentence,
    });
  }
  return null;
}
