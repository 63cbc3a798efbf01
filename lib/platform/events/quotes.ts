import { isJsonObject } from "@/lib/platform/core/json";

// Decisions name tasks and problems, which are text from runs. They do so in one way, so that the text can be
// found again: left out of events, which are for ever, and erased elsewhere.

export type QuoteKind = "task" | "problem";

const QUOTE = /\bthe (task|problem) "([^"]*)"/g;
const KINDS_BY_MEMBER = new Map<string, QuoteKind>([
  ["task", "task"],
  ["tasks", "task"],
  ["problem", "problem"],
  ["aim", "problem"],
]);
const UNNAMED = { task: "one task", problem: "its problem" };

export const quote = (kind: QuoteKind, text: string): string => `the ${kind} "${text.replaceAll('"', "'")}"`;

/** Rewrites the quotes in sentences, and the members that hold a task or a problem. Null leaves one unnamed. */
export function rewriteQuotes<T>(value: T, rewrite: (kind: QuoteKind, text: string) => string | null): T {
  const inSentence = (_: string, kind: QuoteKind, text: string): string => {
    const rewritten = rewrite(kind, text);
    return rewritten === null ? UNNAMED[kind] : quote(kind, rewritten);
  };
  const visit = (each: unknown, kind?: QuoteKind): unknown => {
    if (typeof each === "string")
      return kind ? (rewrite(kind, each) ?? UNNAMED[kind]) : each.replace(QUOTE, inSentence);
    if (Array.isArray(each)) return each.map((item) => visit(item, kind));
    if (!isJsonObject(each)) return each;
    return Object.fromEntries(
      Object.entries(each).map(([name, member]) => [name, visit(member, KINDS_BY_MEMBER.get(name))]),
    );
  };
  return visit(value) as T;
}
