import { isJsonObject, stringifyJson, type Json } from "@/lib/platform/core/json";
import { readConversation } from "@/lib/observe/traces/conversation";
import type { Budget } from "./budget";
import type { CheckedRun } from "./checked-run";
import { readContent } from "./content";

export interface Reply {
  text: string;
  /** Set when the run has no output, and its last model step stands in. */
  step?: number;
  /** The messages before it, when the output is a whole conversation. */
  before: string[];
}

const MAX_REPLY = 20_000;
const TEXT_MEMBERS = [
  "text",
  "message",
  "content",
  "answer",
  "reply",
  "response",
  "output",
  "question",
  "query",
  "prompt",
  "input",
];

/** Text as it is, or from the member of an object that commonly holds it. */
export function plainText(value: Json): string | null {
  const candidates = isJsonObject(value) ? TEXT_MEMBERS.map((name) => value[name]) : [value];
  return candidates.find((candidate) => typeof candidate === "string") ?? null;
}

/** Drops the word that a cut may have split, and all after it. */
function uncut(text: string): string {
  const marker = text.search(/… \[cut: |\[cut\]/);
  const end = Math.min(marker < 0 ? Infinity : marker, MAX_REPLY);
  return end >= text.length ? text : text.slice(0, Math.max(0, text.lastIndexOf(" ", end - 1)));
}

export function readReply(run: CheckedRun, budget: Budget): Reply | null {
  const step = run.output == null ? run.steps.findLastIndex(({ kind }) => kind !== "other") : undefined;
  if (step !== undefined && run.steps[step]?.kind !== "llm") return null;
  const { value } = readContent(step === undefined ? run.output : run.steps[step]!.output, budget);

  const messages = readConversation(value);
  const last = messages?.at(-1);
  if (last && (last.role !== "assistant" || last.toolCalls.length > 0)) return null;
  const text = last ? last.text : plainText(value);
  // An object too large to store whole is kept as the start of its JSON.
  if (!text || /^\[?\{"/.test(text)) return null;
  const before = (messages ?? [])
    .slice(0, -1)
    .flatMap(({ text, toolCalls }) => [text, stringifyJson(toolCalls)]);
  return { text: uncut(text), step, before };
}
