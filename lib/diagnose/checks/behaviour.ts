import { crc32 } from "node:zlib";
import { readConversation } from "@/lib/observe/traces/conversation";
import type { Finding } from "@/lib/observe/traces/finding";
import { stringifyJson, type Json } from "@/lib/platform/core/json";
import type { CheckedRun } from "./checked-run";
import { FINDING_TYPES } from "./finding-types";
import { plainText, readReply } from "./reply";

/** What a run did. None of it says whether the run was good; it is only compared between a rollout's arms. */
export interface Behaviour {
  /** Hashes, so that runs can be matched without their text. */
  question: number | null;
  reply: number | null;
  replyLength: number;
  hasOutput: boolean;
  givesUp: boolean;
  hitsTurnLimit: boolean;
  hasSeriousFinding: boolean;
  steps: number;
  toolCalls: number;
  toolErrors: number;
  tools: string[];
}

const MAX_TOOLS = 20;
const READ_CHARACTERS = 200_000;
/** A refusal opens a reply. Further in, these words are usually about something else. */
const OPENING = 300;

const GIVING_UP = new RegExp(
  [
    String.raw`\b(?:I|we)(?:'m| am| are|'re| was| were)? (?:currently |unfortunately |really |so )?(?:sorry|afraid|unable|not able|not allowed)\b`,
    String.raw`\b(?:I|we) (?:apologi[sz]e|can ?not|can't|couldn't|could not|won't|will not be able|must decline|do(?: not|n't) (?:know|have (?:access|the ability|enough)))\b`,
    String.raw`^\W*(?:sorry|apologies|unfortunately)\b`,
    "lo siento|no puedo|désolée?|je ne (?:peux|suis) pas|tut mir leid|kann ich (?:leider )?nicht|ich kann (?:\\S+ ){0,4}nicht",
    "desculpe|não posso|mi dispiace|non posso|извините|не могу|抱歉|对不起|我无法|我不能|申し訳|できません|죄송|수 없습니다",
  ].join("|"),
  "i",
);
const TURN_LIMIT =
  /\bmax(?:imum)?[ _](?:number of )?(?:turns|iterations|steps)\b|\b(?:turn|iteration|recursion|step) limit\b|\bneed more steps\b/i;

const hashOf = (text: string): number => crc32(text.toLowerCase().replace(/\s+/g, " ").trim());

/** Any value as text. One that holds nothing, or whose text member is blank, is the empty string. */
function asText(value: Json): string {
  const last = readConversation(value)?.at(-1);
  if (last) return last.role === "assistant" && last.toolCalls.length === 0 ? last.text : "";
  const text = plainText(value) ?? stringifyJson(value);
  return /^(?:null|\[\]|\{\})$/.test(text) ? "" : text;
}

/** Null for a run with no content. */
export function readBehaviour(run: CheckedRun, findings: Finding[]): Behaviour | null {
  if (run.output == null && run.steps.length === 0) return null;
  const output = asText((run.output ?? null) as Json).trim();
  const reply =
    output || (run.output == null && readReply(run, { left: READ_CHARACTERS })?.text.trim()) || "";
  const opening = reply.slice(0, OPENING).replaceAll("’", "'");
  const question = run.input == null ? run.task : stringifyJson(run.input);

  const erred = new Set(findings.filter(({ type }) => type === "error_result").map(({ step }) => step));
  const calls = run.steps.flatMap(({ kind, name, error }, index) =>
    kind === "tool" ? { name, failed: error !== null || erred.has(index) } : [],
  );
  const work = run.steps.filter(({ kind }) => kind !== "other");
  return {
    question: question === null ? null : hashOf(question),
    reply: reply === "" ? null : hashOf(reply),
    replyLength: reply.length,
    hasOutput: output !== "",
    givesUp: GIVING_UP.test(opening),
    hitsTurnLimit: TURN_LIMIT.test(opening) || (reply === "" && work.at(-1)?.kind === "tool"),
    hasSeriousFinding: findings.some(
      ({ type, severity }) =>
        Object.hasOwn(FINDING_TYPES, type) &&
        type !== "error_result" &&
        (severity === "critical" || severity === "high"),
    ),
    steps: work.length,
    toolCalls: calls.length,
    toolErrors: calls.filter(({ failed }) => failed).length,
    tools: [...new Set(calls.map(({ name }) => name.slice(0, 100).toWellFormed()))].slice(0, MAX_TOOLS),
  };
}
