import { readConversation } from "@/lib/observe/traces/conversation";
import type { Finding } from "@/lib/observe/traces/finding";
import type { Budget } from "./budget";
import type { CheckedRun } from "./checked-run";
import { readContent } from "./content";
import { newFinding } from "./new-finding";
import { plainText } from "./reply";

const MAX_MESSAGES = 10;
const MAX_MESSAGE = 2000;
const FILLERS = new Set([
  "please",
  "just",
  "no",
  "oh",
  "ok",
  "now",
  "it",
  "ugh",
  "really",
  "seriously",
  "this",
]);
/** After one of these a phrase is no complaint: "if you didn't get it", "thank you, didn't know that". */
const DISARMING = new Set(["if", "case", "unless", "whether", "hope", "glad", "thank", "sorry"]);
/** Other wordings of a listed phrase. They come with it, so that a list which was saved earlier finds them too. */
const WORDINGS = new Map([
  [
    "did you actually",
    ["you didn't", "you still haven't", "you forgot", "you ignored", "you were supposed to"],
  ],
  ["not what I asked", ["I didn't ask", "I never asked", "I didn't tell you to"]],
  ["how many times", ["not again", "again?"]],
]);

function wordsOf(text: string): string[] {
  return (
    text
      .toLowerCase()
      .replace(/['’]/g, "")
      // Spelled out, so that "didn't" and "did not" are one phrase.
      .replace(/\b(do|does|did|has|have|had|is|are|was|were|could|should|would)nt\b/g, "$1 not")
      .replace(/\byoure\b/g, "you are")
      .match(/[\p{L}\p{N}]+/gu) ?? []
  );
}

/** A chat sends its history with every turn, so only what follows the last answer is new. */
function newUserMessages(run: CheckedRun, budget: Budget): string[] {
  const recorded = run.input ?? run.steps.find(({ kind }) => kind === "llm")?.input ?? run.task;
  const { value } = readContent(recorded, budget);
  const messages = readConversation(value);
  if (!messages) return [plainText(value) ?? ""];
  const answered = messages.findLastIndex(
    ({ role, toolCalls }) => role === "assistant" && toolCalls.length === 0,
  );
  // Input that ends in an answer is a transcript, of which all is new.
  const fresh = answered === messages.length - 1 ? messages : messages.slice(answered + 1);
  return fresh.filter(({ role }) => role === "user").map(({ text }) => text);
}

function matches(sentence: string[], phrase: string[]): boolean {
  if (phrase.length < 2)
    return sentence.includes(phrase[0]!) && sentence.every((word) => word === phrase[0] || FILLERS.has(word));
  return sentence.some(
    (_, at) =>
      phrase.every((word, index) => sentence[at + index] === word) && !DISARMING.has(sentence[at - 1] ?? ""),
  );
}

const soughtFor = new WeakMap<string[], { phrase: string; words: string[] }[]>();

export function checkFrustration(run: CheckedRun, phrases: string[], budget: Budget): Finding[] {
  const sought =
    soughtFor.get(phrases) ??
    phrases
      .flatMap((phrase) => [phrase, ...(WORDINGS.get(phrase) ?? [])])
      .map((phrase) => ({ phrase, words: wordsOf(phrase) }));
  soughtFor.set(phrases, sought);
  const messages = newUserMessages(run, budget).slice(-MAX_MESSAGES);
  for (const text of new Set(messages)) {
    for (const [, sentence = "", end = ""] of text.slice(0, MAX_MESSAGE).matchAll(/([^.!?\n]+)([.!?]*)/g)) {
      const words = wordsOf(sentence);
      const found = sought.find(
        (one) => (!one.phrase.endsWith("?") || end.includes("?")) && matches(words, one.words),
      );
      if (found) {
        return [
          newFinding("user_frustration", `The user said "${found.phrase}".`, { actual: sentence.trim() }),
        ];
      }
    }
  }
  return [];
}
