import { groupBy } from "@/lib/platform/core/collections";
import type { Feedback } from "./feedback";

const NEEDS_WORK_UNDER = 0.7;
const MIN_ENTRIES = 3;

export interface Pattern {
  key: string;
  text: string;
  /** Newest first. */
  entries: Feedback[];
}

export interface FeedbackSummary {
  entries: number;
  successRate: number | null;
  needsWork: boolean;
  patterns: Pattern[];
}

export const patternKey = (text: string): string =>
  text
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]+/gu, " ")
    .trim()
    .slice(0, 200);

/** A correction given twice, whatever its case and punctuation, is a pattern. */
export function summarizeFeedback(entries: Feedback[]): FeedbackSummary {
  const corrections = entries.flatMap((entry) =>
    [...new Map(entry.corrections.map((text) => [patternKey(text), text]))].map(([key, text]) => ({
      key,
      text,
      entry,
    })),
  );
  const successRate =
    entries.length >= MIN_ENTRIES
      ? entries.filter((entry) => entry.outcome === "success").length / entries.length
      : null;
  return {
    entries: entries.length,
    successRate,
    needsWork: successRate !== null && successRate < NEEDS_WORK_UNDER,
    patterns: [...groupBy(corrections, ({ key }) => key)]
      .filter(([key, given]) => key && given.length >= 2)
      .map(([key, given]) => ({ key, text: given[0]!.text, entries: given.map(({ entry }) => entry) }))
      .sort((a, b) => b.entries.length - a.entries.length),
  };
}
