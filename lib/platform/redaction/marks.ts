import { createHmac } from "node:crypto";

/** One plain word, so that it breaks no JSON, URL or CSV around it, and the checks read it as an identifier. */
export const MARKS = /redacted_[a-z]{1,20}_[a-z]{14}0?/g;

export const hasMark = (text: string): boolean => text.search(MARKS) >= 0;

/**
 * The hash is in letters, which no check takes for an amount. A value with a digit gets a mark that ends in one,
 * since that is how the checks tell an identifier from a word.
 */
export function markOf(key: string, kind: string, value: string): string {
  const hash = createHmac("sha256", key).update(value).digest().subarray(0, 14);
  const letters = String.fromCharCode(...hash.map((byte) => 97 + (byte % 26)));
  return `redacted_${kind}_${letters}${/\d/.test(value) ? "0" : ""}`;
}
