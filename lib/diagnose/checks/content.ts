import { isJsonNumber, parseJson, type Json } from "@/lib/platform/core/json";
import { MARKS } from "@/lib/platform/redaction/marks";
import { spend, type Budget } from "./budget";

export interface Content {
  /** JSON that was sent as text is parsed. Null if nothing was recorded, or it was too much to read. */
  value: Json;
  /** Its keys, strings and numbers. */
  texts: string[];
  /** False if any of it is cut, redacted or unread, so that what seems missing may have been there. */
  whole: boolean;
}

const MAX_DEPTH = 70;
const NODE_COST = 4;
const HIDDEN =
  /\[cut[\]:]|redacted|[[<](?:masked|hidden|removed|filtered|scrubbed|truncated|circular|unreadable|email|phone)|^\*{3,99}$/i;

export function isHidden(text: string): boolean {
  // Ratchet's own marks hide nothing from the checks: they are equal where the values were.
  return HIDDEN.test(text) && HIDDEN.test(text.replace(MARKS, "mark"));
}

export function tryJson(text: string): Json | undefined {
  try {
    return parseJson<Json>(text);
  } catch {
    return undefined;
  }
}

export function readContent(recorded: unknown, budget: Budget): Content {
  const unread: Content = { value: null, texts: [], whole: false };
  const texts: string[] = [];

  function collect(item: unknown, depth: number): boolean {
    if (depth > MAX_DEPTH || !spend(budget, NODE_COST)) return false;
    if (typeof item === "string" || isJsonNumber(item)) {
      return spend(budget, texts[texts.push(String(item)) - 1]!.length);
    }
    if (typeof item !== "object" || item === null) return true;
    if (Array.isArray(item)) return item.every((element) => collect(element, depth + 1));
    return Object.entries(item).every(([key, child]) => collect(key, depth) && collect(child, depth + 1));
  }

  let value = (recorded ?? null) as Json;
  if (typeof value === "string") {
    // Parsing has a price of its own: white space leaves nothing to collect.
    if (!spend(budget, value.length / 4)) return unread;
    if (/^\s*[[{]/.test(value)) value = tryJson(value) ?? value;
  }
  return collect(value, 0) ? { value, texts, whole: !texts.some(isHidden) } : unread;
}
